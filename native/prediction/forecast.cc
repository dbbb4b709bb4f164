#include "forecast.h"

#include "../kernel/likelihood.h"
#include "../risk/tally.h"

namespace volgrid {
namespace {

// Each draw's filter at the end of the series, on one grid.
struct Origins {
  Grid grid;
  std::vector<std::unique_ptr<Filter>> filters;
  std::vector<Origin> each;

  Origins(const Problem& problem, const Kernel& kernel, const Work& work)
      : filters(problem.draws.size()), each(problem.draws.size()) {
    Problem common = problem;
    const Setting setting = common.setting = onCommonGrid(problem);
    grid = setting.grid;
    const std::vector<DrawResult> ends = runVectors(common, kernel, work);
    const std::size_t days = problem.returns.size();
    work.forEach(static_cast<int>(filters.size()), [&](int index) {
      const Parameters& draw = problem.draws[index];
      Filter& filter =
          *(filters[index] = std::make_unique<Filter>(kernel, setting, draw, problem.y0));
      const Regression<double> regression(problem.regressors, &draw);
      // A filter starts afresh after an impossible day, which the vectors cannot.
      const bool arrived =
          std::isfinite(ends[index].logLikelihoods.front()) && filter.accepts(ends[index].last);
      if (arrived) filter.restore(ends[index].last);
      for (std::size_t day = 0; !arrived && day < days; ++day) {
        work.stopIfCancelled();
        filter.expect(regression.on(day));
        filter.absorb(problem.returns[day]);
      }
      filter.expect(regression.on(days));
      each[index] = originOf(filter, draw, days);
    });
  }
};

struct Step {
  VolatilitySummary volatility;
  ReturnSummary daily;
  ReturnSummary cumulative;
};

Step forecastExactly(const Problem& problem, const Origins& origins, const RiskPlan& risk,
                     const Work& work) {
  Predictive mixture;
  std::vector<Masses> logVariances;
  std::vector<const Masses*> parts;
  logVariances.reserve(origins.each.size());
  for (std::size_t index = 0; index < origins.each.size(); ++index) {
    const Origin& origin = origins.each[index];
    const double shift =
        Regression<double>(problem.regressors, origin.draw).on(origin.day).logVariance;
    parts.push_back(
        &logVariances.emplace_back(origin.predicted.shifted(shift / origin.ruler.unit)));
    for (Component component : origins.filters[index]->predictive().components) {
      component.weight /= static_cast<double>(origins.each.size());
      mixture.components.push_back(component);
    }
  }
  const ReturnSummary next = mixture.summarise(risk, work);
  return {summarise(parts, origins.grid), next, next};
}

// A draw's paths are those whose numbers leave its index over when divided by the count of draws.
std::size_t pathsOfDraw(const PathPlan& plan, std::size_t draws, std::size_t index) {
  return (plan.paths + draws - 1 - index) / draws;
}

std::unique_ptr<Paths> startDraw(const Problem& problem, const Origins& origins,
                                 const PathPlan& plan, std::size_t index) {
  const std::size_t draws = origins.each.size();
  return origins.each[index].startPaths(problem, plan, pathsOfDraw(plan, draws, index),
                                        index * pathsOfDraw(plan, draws, 0));
}

enum Quantity : std::uint8_t { kDaily, kCumulative, kVolatility, kQuantities };

// Steps that are tallied at once. Their bins take 1 MB for each thread.
constexpr int kStepsPerRound = 16;

// Adds the steps after the first.
void forecastBySimulation(const Problem& problem, const Origins& origins, const PathPlan& plan,
                          const RiskPlan& risk, const Work& work, std::vector<Step>& steps) {
  const std::size_t draws = std::min<std::size_t>(origins.each.size(), plan.paths);
  const double unit = std::exp(problem.setting.centre / 2);
  const double drift = steps.front().daily.mean / unit;
  const double spread = steps.front().volatility.median / unit;
  const RiskPlan band{{kBandProbabilities.begin(), kBandProbabilities.end()}, {}};
  std::vector<std::unique_ptr<Paths>> paths(draws);

  for (int first = 1; first < plan.horizon; first += kStepsPerRound) {
    const int count = std::min(kStepsPerRound, plan.horizon - first);
    const int cells = count * kQuantities;
    std::vector<std::vector<Tally>> tallies(work.threads);
    std::vector<Moments> moments(draws * cells);
    std::atomic<std::size_t> taken{0};
    work.forEach(work.threads, [&](int thread) {
      std::vector<Tally>& own = tallies[thread];
      for (int step = first; step < first + count; ++step) {
        for (const double centre : {drift, (step + 1) * drift, 0.0})
          own.emplace_back(centre, spread);
      }
      for (std::size_t draw = taken++; draw < draws; draw = taken++) {
        if (!paths[draw]) (paths[draw] = startDraw(problem, origins, plan, draw))->next();
        const std::size_t size = pathsOfDraw(plan, origins.each.size(), draw);
        for (int cell = 0; cell < cells; cell += kQuantities) {
          work.stopIfCancelled();
          const PathDay day = paths[draw]->next();
          Moments* const sums = &moments[draw * cells + cell];
          sums[kDaily] = own[cell + kDaily].add(day.returns, size);
          sums[kCumulative] = own[cell + kCumulative].add(day.sums, size);
          sums[kVolatility] = own[cell + kVolatility].add(day.scales, size);
        }
        if (first + count == plan.horizon) paths[draw].reset();
      }
    });

    steps.resize(first + count);
    work.forEach(cells, [&](int cell) {
      Tally& tally = tallies.front()[cell];
      for (int thread = 1; thread < work.threads; ++thread) tally.merge(tallies[thread][cell]);
      Moments total;
      for (std::size_t draw = 0; draw < draws; ++draw) total += moments[draw * cells + cell];
      Step& step = steps[first + cell / kQuantities];
      if (cell % kQuantities == kVolatility) {
        const ReturnSummary scales = tally.summarise(total, unit, band);
        step.volatility = {NAN, scales.mean, scales.quantiles[0], scales.quantiles[1],
                           scales.quantiles[2]};
      } else {
        (cell % kQuantities == kDaily ? step.daily : step.cumulative) =
            tally.summarise(total, unit, risk);
      }
    });
  }
}

}  // namespace

Result forecastAhead(const Problem& problem, const PathPlan& plan, const RiskPlan& risk,
                     const Work& work) {
  const Origins origins(problem, plan.kernel, work);
  std::vector<Step> steps{forecastExactly(problem, origins, risk, work)};
  forecastBySimulation(problem, origins, plan, risk, work, steps);
  Result result;
  for (const Step& step : steps) {
    addSummaries(result, "volatility", {step.volatility});
    append(result, "daily", step.daily);
    append(result, "cumulative", step.cumulative);
  }
  return result;
}

Result drawScenarios(const Problem& problem, const PathPlan& plan, const Work& work) {
  const Origins origins(problem, plan.kernel, work);
  const std::size_t draws = origins.each.size();
  const double unit = std::exp(problem.setting.centre / 2);
  Result result;
  std::vector<double>& returns = result.columns["returns"];
  std::vector<double>& volatility = result.columns["volatility"];
  returns.resize(static_cast<std::size_t>(plan.paths) * plan.horizon);
  volatility.resize(returns.size());
  work.forEach(std::min(static_cast<int>(draws), plan.paths), [&](int draw) {
    const std::unique_ptr<Paths> paths = startDraw(problem, origins, plan, draw);
    const std::size_t size = pathsOfDraw(plan, draws, draw);
    for (int step = 0; step < plan.horizon; ++step) {
      work.stopIfCancelled();
      const PathDay day = paths->next();
      for (std::size_t path = 0; path < size; ++path) {
        const std::size_t index = (path * draws + draw) * plan.horizon + step;
        returns[index] = unit * day.returns[path];
        volatility[index] = unit * day.scales[path];
      }
    }
  });
  return result;
}

}  // namespace volgrid
