// Forecasts averaged over parameter draws: the first step exactly, the rest by simulation.
#pragma once

#include <cstdint>

#include "../model/memory.h"
#include "../model/problem.h"
#include "../parallel.h"
#include "../result.h"

namespace volgrid {

struct ForecastPlan {
  int horizon;
  int pathsPerDraw;
  std::uint32_t seed;
  std::vector<double> probabilities;  // ascending
  Memory memory;
};

// For each step: a VolatilitySummary in "volatility"; and in "daily" and "cumulative", the "mean"
// and "standardDeviation", with the "quantiles" and the "tailMeans" below them by probability.
Result forecastAhead(const Problem& problem, const ForecastPlan& plan, const Work& work);

}  // namespace volgrid
