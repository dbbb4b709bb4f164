#include "simulate.h"

#include <gsl/gsl_randist.h>

namespace volgrid {

Random seededRandom(std::uint32_t seed, std::uint32_t stream) {
  Random random(gsl_rng_alloc(gsl_rng_mt19937), gsl_rng_free);
  if (!random) throw std::bad_alloc();
  constexpr std::uint32_t kGoldenRatio = 0x9E3779B9;
  gsl_rng_set(random.get(), seed + kGoldenRatio * stream);
  return random;
}

Simulator::Simulator(const Parameters& parameters, const Innovation& innovation)
    : mean_(&parameters),
      dynamics_(&parameters, [](int /*lane*/) { return Ruler{}; }),
      innovation_(innovation),
      transitionSd_(parameters.transitionSd()),
      leverage_(parameters.rho != 0) {}

double Simulator::step(const gsl_rng* random, PathState& state) const {
  const double scale = std::exp(state.logVariance / 2);
  const double e = innovation_.draw(random);
  state.lag = returnOf(mean_.at(state.lag, scale), scale, e);
  const double score = leverage_ ? innovation_.normalScore(e) : 0;
  state.logVariance +=
      dynamics_.move(state.logVariance, score) + gsl_ran_gaussian_ziggurat(random, transitionSd_);
  return state.lag;
}

Result simulateSeries(const Family& family, const Parameters& p, int length, double y0,
                      std::uint32_t seed) {
  const Random random = seededRandom(seed, 0);
  const Innovation innovation(family, p);
  const Simulator simulator(p, innovation);
  PathState state{p.mu + gsl_ran_gaussian_ziggurat(random.get(), p.stationarySd()), y0};
  std::vector<double> returns(length);
  std::vector<double> logVariance(length);
  for (int day = 0; day < length; ++day) {
    logVariance[day] = state.logVariance;
    returns[day] = simulator.step(random.get(), state);
  }
  return {{{"returns", std::move(returns)}, {"logVariance", std::move(logVariance)}}, {}};
}

}  // namespace volgrid
