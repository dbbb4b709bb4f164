// Where one draw's forecasts start.
#pragma once

#include <memory>

#include "../model/dynamics.h"
#include "filter.h"
#include "histogram.h"

namespace volgrid {

struct PathPlan {
  Kernel kernel;
  int horizon;
  int paths;
  std::uint32_t seed;
  Memory memory;
  double simpleUnit;  // as in PathRequest
};

struct Origin {
  const Parameters* draw;
  const Innovation* innovation;
  std::size_t day;  // the first to be forecast
  double lag;
  Masses predicted;  // of h
  Ruler ruler;       // from its states to h

  // `firstPath` must keep the numbers of one plan's paths apart.
  std::unique_ptr<Paths> startPaths(const Problem& problem, const PathPlan& plan, std::size_t count,
                                    std::uint32_t firstPath) const;
};

// From a filter that has seen the days before `day`.
Origin originOf(const Snapshot& snapshot, const Axis& axis, const Parameters& draw,
                const Innovation& innovation, std::size_t day);

}  // namespace volgrid
