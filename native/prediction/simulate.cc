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

double simulateDay(const Parameters& p, const ErrorLaw& error, const gsl_rng* random,
                   PathState& state) {
  const double scale = std::exp(state.logVariance / 2);
  const double e = error.draw(random);
  state.lag = p.beta0 + p.beta1 * state.lag + (p.beta2 * scale + e) * scale;
  const double pull = p.rho == 0 ? 0 : p.sigma * p.rho * error.normalScore(e);
  state.logVariance = p.mu + p.phi * (state.logVariance - p.mu) + pull +
                      gsl_ran_gaussian_ziggurat(random, p.transitionSd());
  return state.lag;
}

Columns simulateSeries(const Family& family, const Parameters& p, int length, double y0,
                       std::uint32_t seed) {
  const Random random = seededRandom(seed, 0);
  const ErrorLaw error(family, p);
  PathState state{p.mu + gsl_ran_gaussian_ziggurat(random.get(), p.stationarySd()), y0};
  std::vector<double> returns(length);
  std::vector<double> logVariance(length);
  for (int day = 0; day < length; ++day) {
    logVariance[day] = state.logVariance;
    returns[day] = simulateDay(p, error, random.get(), state);
  }
  return {{"returns", std::move(returns)}, {"logVariance", std::move(logVariance)}};
}

}  // namespace volgrid
