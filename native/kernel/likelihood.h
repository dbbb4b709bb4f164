// The log likelihood of many parameter draws, on the widest vectors that the processor has.
#pragma once

#include <string>
#include <vector>

#include "../model.h"
#include "../parallel.h"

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
  // Independent multiply-adds and nothing else: the yardstick for the kernel's speed.
  double (*multiplyAdd)(int rounds);
};

Kernel baselineKernel();
Kernel avx2Kernel();
Kernel avx512Kernel();

// The instruction sets that this processor runs, widest first.
std::vector<std::string> simdLevels();

Kernel kernelFor(const std::string& simd);

Columns logLikelihoods(const Problem& problem, const Kernel& kernel, const Work& work);

}  // namespace volgrid
