// The log likelihood of many parameter draws, on the widest vectors that the processor has.
#pragma once

#include "../model/problem.h"
#include "../parallel.h"
#include "../result.h"
#include "simulation.h"

namespace volgrid {

struct DrawResult {
  double logLikelihood;
  Grid visited;       // the states that held probability on any day
  double meanStates;  // in the window, over the days
};

// One instruction set's copy of the kernel. It fills `results` for as many draws as it has lanes.
struct Kernel {
  int vectorBytes;
  void (*run)(const Problem& problem, const Parameters* draws, const Work& work,
              DrawResult* results);
  // The caller owns what it returns.
  Paths* (*startPaths)(const PathRequest& request);
};

// "logLikelihood" for each draw, of the days from problem.firstScored; "visited", the first draw's
// grid; and "meanStates" in a window.
Result logLikelihoods(const Problem& problem, const Kernel& kernel, const Work& work);

}  // namespace volgrid
