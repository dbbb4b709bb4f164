// The days after a series, averaged over parameter draws.
#pragma once

#include "origin.h"

namespace volgrid {

// For each step, a VolatilitySummary in "volatility" and a ReturnSummary in "daily" and
// "cumulative". The first step is exact, and the rest are simulated.
Result forecastAhead(const Problem& problem, const PathPlan& plan, const RiskPlan& risk,
                     const Work& work);

// "returns" and "volatility", path after path. The paths take the draws in turn.
Result drawScenarios(const Problem& problem, const PathPlan& plan, const Work& work);

}  // namespace volgrid
