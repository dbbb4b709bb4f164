// Draws from the model itself, with a continuous log variance.
#pragma once

#include <gsl/gsl_rng.h>

#include <cstdint>
#include <memory>

#include "../model/dynamics.h"
#include "../model/observation.h"
#include "predictive.h"

namespace volgrid {

using Random = std::unique_ptr<gsl_rng, void (*)(gsl_rng*)>;

// Streams of one seed do not overlap in practice.
Random seededRandom(std::uint32_t seed, std::uint32_t stream);

struct PathState {
  double logVariance;
  double lag;
};

// The model at one draw, a day at a time.
class Simulator {
 public:
  Simulator(const Parameters& parameters, const Innovation& innovation);

  // Draws the day's return, and moves the state on to the next day.
  double step(const gsl_rng* random, PathState& state) const;

 private:
  Mean<double> mean_;
  Dynamics<double> dynamics_;
  const Innovation& innovation_;
  double transitionSd_;
  bool leverage_;
};

Result simulateSeries(const Family& family, const Parameters& p, int length, double y0,
                      std::uint32_t seed);

}  // namespace volgrid
