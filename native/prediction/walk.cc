#include "walk.h"

#include <numeric>

#include "../model/compounding.h"
#include "../risk/tally.h"

namespace volgrid {
namespace {

struct Period {
  double volatility = 0;
  ReturnSummary forecast{};
  double logDensity = 0;
  double pseudoResidual = 0;
  bool extreme = false;
};

// The outcome is scored with the last day integrated and not drawn, so its tails are never empty.
void simulatePeriod(const Problem& problem, const Origin& origin, const PathPlan& plan,
                    const RiskPlan& risk, const Work& work, Period& period) {
  PathPlan own = plan;
  own.seed = mixed(plan.seed + origin.day);
  const auto count = static_cast<std::size_t>(plan.paths);
  const std::unique_ptr<Paths> paths = origin.startPaths(problem, own, count, 0);
  PathDay last{};
  std::vector<float> before;
  for (int step = 0; step < plan.horizon; ++step) {
    work.stopIfCancelled();
    if (step + 1 == plan.horizon) before.assign(last.sums, last.sums + count);
    last = paths->next();
  }
  const double unit = std::exp(problem.setting.centre / 2);
  Tally tally(plan.horizon * period.forecast.mean / unit, period.volatility / unit);
  const Moments moments = tally.add(last.sums, count);
  period.forecast = tally.summarise(moments, unit, risk);

  const auto first = problem.returns.begin() + static_cast<std::ptrdiff_t>(origin.day);
  const double asFraction = plan.simpleUnit > 0 ? 1 / plan.simpleUnit : 0;
  const double outcome = std::accumulate(
      first, first + plan.horizon, 0.0,
      [&](double sum, double y) { return std::isnan(y) ? y : compounded(sum, y, asFraction); });
  period.logDensity = period.pseudoResidual = NAN;
  if (std::isnan(outcome + period.forecast.mean)) return;
  Predictive sum;
  for (std::size_t path = 0; path < count; ++path) {
    const double factor = unit * std::max(1 + asFraction * unit * before[path], 0.0);
    sum.components.push_back({1.0 / plan.paths, unit * before[path] + factor * last.means[path],
                              factor * last.scales[path] + kTiny<double>, origin.innovation});
  }
  period.logDensity = std::log(std::max(sum.density(outcome), kTiny<double>));
  period.pseudoResidual = sum.pseudoResidual(outcome);
}

}  // namespace

Result forecastEachPeriod(const Problem& problem, const PathPlan& plan, const RiskPlan& risk,
                          const Work& work) {
  const Parameters& draw = problem.draws.front();
  Filter filter(plan.kernel, problem.setting, draw, problem.y0);
  const Regression<double> regression(problem.regressors, &draw);
  const Work alone = work.alone();
  const std::size_t first = problem.firstScored;
  const std::size_t horizon = plan.horizon;
  std::vector<Period> periods((problem.returns.size() - first) / horizon);
  std::vector<Origin> origins;
  for (std::size_t day = 0; day < first + periods.size() * horizon; ++day) {
    work.stopIfCancelled();
    filter.expect(regression.on(day));
    if (day < first) {
      filter.absorb(problem.returns[day]);
      continue;
    }
    Period& period = periods[(day - first) / horizon];
    if ((day - first) % horizon == 0) {
      period.volatility = filter.predictive().meanScale();
      period.forecast = filter.predictive().summarise(horizon == 1 ? risk : RiskPlan{}, alone);
      if (horizon > 1) {
        const Recursion& recursion = filter.recursion();
        origins.push_back(
            originOf(recursion.save(), recursion.axis(), draw, filter.innovation(), day));
      }
    }
    const Filter::Step step = filter.update(problem.returns[day]);
    period.logDensity = step.logDensity;
    period.pseudoResidual = step.pseudoResidual;
    period.extreme |= step.extreme;
  }
  work.forEach(static_cast<int>(origins.size()), [&](int index) {
    simulatePeriod(problem, origins[index], plan, risk, work, periods[index]);
  });

  Result result;
  const auto add = [&](const char* name, auto Period::*member) {
    std::vector<double>& column = result.columns[name];
    for (const Period& period : periods) column.push_back(period.*member);
  };
  add("volatility", &Period::volatility);
  add("logDensity", &Period::logDensity);
  add("pseudoResidual", &Period::pseudoResidual);
  add("extreme", &Period::extreme);
  for (const Period& period : periods) append(result, "forecast", period.forecast);
  return result;
}

}  // namespace volgrid
