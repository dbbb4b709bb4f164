#include "simulate.h"

#include <gsl/gsl_randist.h>

#include <memory>

#include "../model/day.h"
#include "innovation.h"

namespace volgrid {

Result simulateSeries(const Family& family, const Parameters& p,
                      const std::vector<Regressor>& regressors, const Memory& memory, int length,
                      double y0, std::uint32_t seed) {
  const std::unique_ptr<gsl_rng, void (*)(gsl_rng*)> owner(gsl_rng_alloc(gsl_rng_mt19937),
                                                           gsl_rng_free);
  if (!owner) throw std::bad_alloc();
  const gsl_rng* const random = owner.get();
  gsl_rng_set(random, seed);
  const Innovation innovation(family, p);
  const DaySimulator<double> simulator(family, p, regressors, memory, 0);
  PathState<double> state{p.mu + gsl_ran_gaussian_ziggurat(random, p.stationarySd()), y0, 0, {}};
  for (std::size_t k = 0; k < memory.averages.size(); ++k) {
    state.averages[k] = regressors[memory.averages[k].regressor].averageOn(0);
  }

  Result result;
  std::vector<double>& returns = result.columns["returns"];
  std::vector<double>& logVariance = result.columns["logVariance"];
  std::vector<double>& ranges = result.columns["ranges"];
  const std::vector<double>& ratios = memory.rangeRatios;
  for (int day = 0; day < length; ++day) {
    // A seed's series depends on the order of these draws.
    Shocks<double> shocks{family.drawScale(random, p.nu), 0, 0, 0};
    shocks.symmetric *= gsl_ran_gaussian_ziggurat(random, 1);
    if (p.rho != 0) shocks.score = innovation.tables().normalScore(shocks.symmetric);
    shocks.noise = gsl_ran_gaussian_ziggurat(random, 1);
    if (!ratios.empty()) shocks.rangeRatio = ratios[gsl_rng_uniform_int(random, ratios.size())];

    const SimulatedDay<double> drawn = simulator.step(simulator.commonOn(day), shocks, state);
    // The exponential stops at the largest double, where it should overflow.
    returns.push_back(drawn.scale < std::numeric_limits<double>::max() / 4 ? drawn.value : NAN);
    logVariance.push_back(drawn.logVariance);
    if (!ratios.empty()) ranges.push_back(drawn.range);
  }
  return result;
}

}  // namespace volgrid
