// Draws from the model itself, with a continuous log variance.
#pragma once

#include <gsl/gsl_rng.h>

#include <cstdint>
#include <memory>

#include "predictive.h"

namespace volgrid {

using Random = std::unique_ptr<gsl_rng, void (*)(gsl_rng*)>;

// Streams of one seed do not overlap in practice.
Random seededRandom(std::uint32_t seed, std::uint32_t stream);

struct PathState {
  double logVariance;
  double lag;
};

// Draws the day's return, and moves the state on to the next day.
double simulateDay(const Parameters& p, const ErrorLaw& error, const gsl_rng* random,
                   PathState& state);

Columns simulateSeries(const Family& family, const Parameters& p, int length, double y0,
                       std::uint32_t seed);

}  // namespace volgrid
