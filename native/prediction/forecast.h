// Forecasts averaged over parameter draws: the first step exactly, the rest by simulation.
#pragma once

#include <cstdint>

#include "../model.h"
#include "../parallel.h"

namespace volgrid {

struct ForecastPlan {
  int horizon;
  int pathsPerDraw;
  std::uint32_t seed;
  std::vector<double> probabilities;  // ascending
};

// For each step: "volatility" holds the mean and the 2.5%, 50% and 97.5% points of exp(h / 2);
// "daily" and "cumulative" hold the mean, the SD, then a quantile and the mean below it for each
// probability.
Columns forecastAhead(const Problem& problem, const ForecastPlan& plan, const Work& work);

}  // namespace volgrid
