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

Simulator::Simulator(const Parameters& parameters, const Innovation& innovation,
                     const std::vector<Regressor>& regressors, const Memory& memory)
    : regressors_(regressors),
      memory_(memory),
      mean_(&parameters),
      regression_(regressors, &parameters),
      dynamics_(&parameters, [](int /*lane*/) { return Ruler{}; }),
      innovation_(innovation),
      mu_(parameters.mu),
      transitionSd_(parameters.transitionSd()),
      leverage_(parameters.rho != 0) {}

PathState Simulator::start(double logVariance, double lag) const {
  PathState state{logVariance, lag, {}};
  for (std::size_t k = 0; k < memory_.averages.size(); ++k) {
    state.averages[k] = memory_.averages[k].start;
  }
  return state;
}

Shift<double> Simulator::shiftOn(std::size_t day, const Averages& averages) const {
  return regression_.from([&](std::size_t index) {
    const Regressor& regressor = regressors_[index];
    for (std::size_t k = 0; k < memory_.averages.size(); ++k) {
      if (memory_.averages[k].regressor != index) continue;
      return (2 * std::log(averages[k]) - regressor.centre) / regressor.unit;
    }
    return regressor.values[day];
  });
}

// The ratio of a past day whose innovation had about the same rank.
double Simulator::drawRange(double scale, double y, double symmetric, const gsl_rng* random) const {
  constexpr double kNeighbours = 0.05;  // as a share of the days
  const std::vector<double>& ratios = memory_.rangeRatios;
  if (ratios.empty()) return NAN;
  const double rank = (1 - kNeighbours) * innovation_.symmetricCdf(symmetric) +
                      kNeighbours * gsl_rng_uniform(random);
  const auto index = static_cast<std::size_t>(rank * static_cast<double>(ratios.size()));
  return ratios[std::min(index, ratios.size() - 1)] * std::hypot(scale, y);
}

SimulatedDay Simulator::step(std::size_t day, const gsl_rng* random, PathState& state) const {
  const Shift<double> shift = shiftOn(day, state.averages);
  const double logVariance = state.logVariance + shift.logVariance;
  const double scale = std::exp(logVariance / 2);
  const Innovation::Drawn drawn = innovation_.draw(random);
  state.lag = returnOf(mean_.at(state.lag, scale) + shift.mean, scale, drawn.value);
  const double score = leverage_ ? innovation_.normalScore(drawn.symmetric) : 0;
  state.logVariance +=
      dynamics_.move(state.logVariance, score) + gsl_ran_gaussian_ziggurat(random, transitionSd_);
  if (memory_.averages.empty()) return {state.lag, scale, logVariance, NAN};
  const double rangeScale =
      memory_.rangesFollowState ? scale : std::exp((mu_ + shift.logVariance) / 2);
  const double range = drawRange(rangeScale, state.lag, drawn.symmetric, random);
  for (std::size_t k = 0; k < memory_.averages.size(); ++k) {
    const Average& rule = memory_.averages[k];
    double& average = state.averages[k];
    average +=
        ((rule.ofRange ? netRange(range, state.lag) : std::abs(state.lag)) - average) / rule.days;
    if (rule.pull > 0) average *= std::pow(rule.usual / average, rule.pull);
    average = std::clamp(average, rule.lowest, rule.highest);
  }
  return {state.lag, scale, logVariance, range};
}

Result simulateSeries(const Family& family, const Parameters& p,
                      const std::vector<Regressor>& regressors, const Memory& memory, int length,
                      double y0, std::uint32_t seed) {
  const Random random = seededRandom(seed, 0);
  const Innovation innovation(family, p);
  const Simulator simulator(p, innovation, regressors, memory);
  PathState state =
      simulator.start(p.mu + gsl_ran_gaussian_ziggurat(random.get(), p.stationarySd()), y0);
  Result result;
  std::vector<double>& returns = result.columns["returns"];
  std::vector<double>& logVariance = result.columns["logVariance"];
  std::vector<double>& ranges = result.columns["ranges"];
  for (int day = 0; day < length; ++day) {
    const SimulatedDay drawn = simulator.step(day, random.get(), state);
    returns.push_back(drawn.value);
    logVariance.push_back(drawn.logVariance);
    if (!memory.rangeRatios.empty()) ranges.push_back(drawn.range);
  }
  return result;
}

}  // namespace volgrid
