#include "forecast.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

#include <numeric>

#include "filter.h"
#include "histogram.h"
#include "simulate.h"

namespace volgrid {
namespace {

// The paths of one parameter draw.
struct Bundle {
  Filter filter;
  Simulator simulator;
  Random random;
  Masses predicted;  // of h, until the paths have started; then of v
  std::vector<PathState> paths;

  Bundle(const Problem& problem, const Setting& setting, const ForecastPlan& plan, int draw,
         const Work& work)
      : filter(setting, problem.draws[draw], problem.y0),
        simulator(problem.draws[draw], filter.innovation(), problem.regressors, plan.memory),
        random(seededRandom(plan.seed, draw)) {
    const Regression<double> regression(problem.regressors, &problem.draws[draw]);
    const std::size_t days = problem.returns.size();
    for (std::size_t day = 0; day < days; ++day) {
      work.stopIfCancelled();
      filter.expect(regression.on(day));
      filter.absorb(problem.returns[day]);
    }
    filter.expect(regression.on(days));
    predicted = Masses(filter.forward().window());
    predicted.values = filter.forward().save().predicted;
    predicted.normalise();
    if (plan.horizon > 1) startPaths(setting.grid, plan.pathsPerDraw);
    predicted = predicted.shifted(regression.on(days).logVariance / setting.grid.spacing());
  }

  // Systematic sampling of the first day's state.
  void startPaths(const Grid& grid, int count) {
    const double jitter = gsl_rng_uniform(random.get());
    int state = predicted.window.begin;
    double covered = predicted[state];
    for (int path = 0; path < count; ++path) {
      while (covered < (path + jitter) / count && state + 1 < predicted.window.end) {
        covered += predicted[++state];
      }
      paths.push_back(simulator.start(grid.midpoint(state), filter.forward().lag()));
    }
  }
};

using Bundles = std::vector<std::unique_ptr<Bundle>>;

struct ReturnSummary {
  double mean;
  double standardDeviation;
  std::vector<double> quantiles;
  std::vector<double> tailMeans;
};

struct Step {
  VolatilitySummary volatility;
  ReturnSummary daily;
  ReturnSummary cumulative;
};

Step forecastExactly(const Bundles& bundles, const Grid& grid, const ForecastPlan& plan,
                     const Work& work) {
  Predictive mixture;
  std::vector<const Masses*> parts;
  for (const auto& bundle : bundles) {
    parts.push_back(&bundle->predicted);
    for (Component component : bundle->filter.predictive().components) {
      component.weight /= static_cast<double>(bundles.size());
      mixture.components.push_back(component);
    }
  }
  const std::vector<double>& probabilities = plan.probabilities;
  ReturnSummary next{mixture.mean(), mixture.standardDeviation(), probabilities, probabilities};
  work.forEach(static_cast<int>(probabilities.size()), [&](int index) {
    next.quantiles[index] = mixture.quantile(probabilities[index]);
    next.tailMeans[index] = mixture.tailMean(probabilities[index], next.quantiles[index]);
  });
  return {summarise(parts, grid), next, next};
}

ReturnSummary describe(std::vector<double> sample, const std::vector<double>& probabilities) {
  const double mean = gsl_stats_mean(sample.data(), 1, sample.size());
  // A NaN has no place in an ordering, and selecting with one is undefined.
  if (!std::isfinite(mean)) {
    const std::vector<double> unknown(probabilities.size(), NAN);
    return {NAN, NAN, unknown, unknown};
  }
  ReturnSummary summary{mean, gsl_stats_sd_m(sample.data(), 1, sample.size(), mean), {}, {}};
  auto placed = sample.begin();
  double sumBelow = 0;
  for (const double probability : probabilities) {
    const auto rank =
        static_cast<std::ptrdiff_t>(probability * static_cast<double>(sample.size() - 1));
    const auto cut = sample.begin() + rank;
    std::nth_element(placed, cut, sample.end());
    sumBelow = std::accumulate(placed, cut, sumBelow);
    placed = cut;
    summary.quantiles.push_back(*cut);
    summary.tailMeans.push_back((sumBelow + *cut) / static_cast<double>(rank + 1));
  }
  return summary;
}

VolatilitySummary describeVolatility(const std::vector<double>& sample) {
  const ReturnSummary summary =
      describe(sample, {kBandProbabilities.begin(), kBandProbabilities.end()});
  return {NAN, summary.mean, summary.quantiles[0], summary.quantiles[1], summary.quantiles[2]};
}

// Adds the steps after the first.
void forecastBySimulation(const Problem& problem, const Bundles& bundles, const ForecastPlan& plan,
                          const Work& work, std::vector<Step>& steps) {
  const std::size_t count = bundles.size() * plan.pathsPerDraw;
  std::vector<double> volatility(count);
  std::vector<double> daily(count);
  std::vector<double> cumulative(count);
  for (int step = 0; step < plan.horizon; ++step) {
    work.forEach(static_cast<int>(bundles.size()), [&](int draw) {
      Bundle& bundle = *bundles[draw];
      std::size_t index = static_cast<std::size_t>(draw) * plan.pathsPerDraw;
      for (PathState& path : bundle.paths) {
        const SimulatedDay day =
            bundle.simulator.step(problem.returns.size() + step, bundle.random.get(), path);
        volatility[index] = day.scale;
        daily[index] = day.value;
        cumulative[index] += daily[index];
        ++index;
      }
    });
    if (step == 0) continue;
    Step& summary = steps.emplace_back();
    work.forEach(3, [&](int part) {
      if (part == 0) summary.daily = describe(daily, plan.probabilities);
      if (part == 1) summary.cumulative = describe(cumulative, plan.probabilities);
      if (part == 2) summary.volatility = describeVolatility(volatility);
    });
  }
}

void append(Result& result, const std::string& name, const ReturnSummary& summary) {
  const auto add = [&](const char* field, const std::vector<double>& values) {
    std::vector<double>& column = result.columns[name + "." + field];
    column.insert(column.end(), values.begin(), values.end());
  };
  add("mean", {summary.mean});
  add("standardDeviation", {summary.standardDeviation});
  add("quantiles", summary.quantiles);
  add("tailMeans", summary.tailMeans);
}

}  // namespace

Result forecastAhead(const Problem& problem, const ForecastPlan& plan, const Work& work) {
  const Setting setting = onCommonGrid(problem);
  Bundles bundles(problem.draws.size());
  work.forEach(static_cast<int>(bundles.size()), [&](int draw) {
    bundles[draw] = std::make_unique<Bundle>(problem, setting, plan, draw, work);
  });
  std::vector<Step> steps{forecastExactly(bundles, setting.grid, plan, work)};
  if (plan.horizon > 1) forecastBySimulation(problem, bundles, plan, work, steps);
  Result result;
  for (const Step& step : steps) {
    addSummaries(result, "volatility", {step.volatility});
    append(result, "daily", step.daily);
    append(result, "cumulative", step.cumulative);
  }
  return result;
}

}  // namespace volgrid
