// Draws from the model itself, with a continuous log variance.
#pragma once

#include <gsl/gsl_rng.h>

#include <cstdint>
#include <memory>

#include "../model/dynamics.h"
#include "../model/memory.h"
#include "../model/observation.h"
#include "../model/regression.h"
#include "innovation.h"

namespace volgrid {

using Random = std::unique_ptr<gsl_rng, void (*)(gsl_rng*)>;

// Streams of one seed do not overlap in practice.
Random seededRandom(std::uint32_t seed, std::uint32_t stream);

struct PathState {
  double logVariance;  // h
  double lag;
  Averages averages;
};

struct SimulatedDay {
  double value;  // the return
  double scale;  // exp(v / 2)
  double logVariance;
  double range;  // NaN if the model has no use for one
};

// The model at one draw, a day at a time.
class Simulator {
 public:
  Simulator(const Parameters& parameters, const Innovation& innovation,
            const std::vector<Regressor>& regressors, const Memory& memory);

  PathState start(double logVariance, double lag) const;
  // Draws the return of a day, which indexes the regressors, and moves the state on to the next.
  SimulatedDay step(std::size_t day, const gsl_rng* random, PathState& state) const;

 private:
  Shift<double> shiftOn(std::size_t day, const Averages& averages) const;
  double drawRange(double scale, double y, double symmetric, const gsl_rng* random) const;

  const std::vector<Regressor>& regressors_;
  const Memory& memory_;
  Mean<double> mean_;
  Regression<double> regression_;
  Dynamics<double> dynamics_;
  const Innovation& innovation_;
  double mu_;
  double transitionSd_;
  bool leverage_;
};

Result simulateSeries(const Family& family, const Parameters& p,
                      const std::vector<Regressor>& regressors, const Memory& memory, int length,
                      double y0, std::uint32_t seed);

}  // namespace volgrid
