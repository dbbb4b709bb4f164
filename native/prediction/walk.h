// Forecasts at one draw from each of many past days, beside what then happened.
#pragma once

#include "origin.h"

namespace volgrid {

// For each period of plan.horizon days from problem.firstScored on: the first day's expected
// "volatility"; a ReturnSummary of the period's sum in "forecast"; and the outcome's "logDensity",
// "pseudoResidual" and whether any of its days was "extreme".
Result forecastEachPeriod(const Problem& problem, const PathPlan& plan, const RiskPlan& risk,
                          const Work& work);

}  // namespace volgrid
