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
  Random random;
  Masses predicted;
  std::vector<PathState> paths;

  Bundle(const Problem& problem, const Setting& setting, const ForecastPlan& plan, int draw,
         const Work& work)
      : filter(setting, problem.draws[draw], problem.y0), random(seededRandom(plan.seed, draw)) {
    for (const double y : problem.returns) {
      work.stopIfCancelled();
      filter.absorb(y);
    }
    predicted = Masses(filter.forward().window());
    predicted.values = filter.forward().save().predicted;
    predicted.normalise();
    if (plan.horizon > 1) startPaths(setting.grid, plan.pathsPerDraw);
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
      paths.push_back({grid.midpoint(state), filter.forward().lag()});
    }
  }
};

using Bundles = std::vector<std::unique_ptr<Bundle>>;

void forecastExactly(const Bundles& bundles, const Grid& grid, const ForecastPlan& plan,
                     const Work& work, Columns& columns) {
  Predictive mixture;
  std::vector<const Masses*> parts;
  for (const auto& bundle : bundles) {
    parts.push_back(&bundle->predicted);
    for (Component component : bundle->filter.predictive().components) {
      component.weight /= static_cast<double>(bundles.size());
      mixture.components.push_back(component);
    }
  }
  std::array<double, kSummarySize> summary{};
  summarise(parts, grid, summary.data());
  columns["volatility"].assign(summary.begin() + 1, summary.end());

  std::vector<double> row{mixture.mean(), mixture.standardDeviation()};
  row.resize(2 + 2 * plan.probabilities.size());
  work.forEach(static_cast<int>(plan.probabilities.size()), [&](int index) {
    const double probability = plan.probabilities[index];
    const double quantile = mixture.quantile(probability);
    row[2 + 2 * index] = quantile;
    row[3 + 2 * index] = mixture.tailMean(probability, quantile);
  });
  columns["daily"] = columns["cumulative"] = row;
}

// The mean, the SD, then a quantile and the mean below it for each probability.
std::vector<double> describe(std::vector<double> sample, const std::vector<double>& probabilities) {
  const double mean = gsl_stats_mean(sample.data(), 1, sample.size());
  // A NaN has no place in an ordering, and selecting with one is undefined.
  if (!std::isfinite(mean)) {
    sample.assign(2 + 2 * probabilities.size(), NAN);
    return sample;
  }
  std::vector<double> row{mean, gsl_stats_sd_m(sample.data(), 1, sample.size(), mean)};
  auto placed = sample.begin();
  double sumBelow = 0;
  for (const double probability : probabilities) {
    const auto rank =
        static_cast<std::ptrdiff_t>(probability * static_cast<double>(sample.size() - 1));
    const auto cut = sample.begin() + rank;
    std::nth_element(placed, cut, sample.end());
    sumBelow = std::accumulate(placed, cut, sumBelow);
    placed = cut;
    row.push_back(*cut);
    row.push_back((sumBelow + *cut) / static_cast<double>(rank + 1));
  }
  return row;
}

void forecastBySimulation(const Bundles& bundles, const ForecastPlan& plan, const Work& work,
                          Columns& columns) {
  const std::size_t count = bundles.size() * plan.pathsPerDraw;
  std::vector<double> volatility(count);
  std::vector<double> daily(count);
  std::vector<double> cumulative(count);
  for (int step = 0; step < plan.horizon; ++step) {
    work.forEach(static_cast<int>(bundles.size()), [&](int draw) {
      Bundle& bundle = *bundles[draw];
      std::size_t index = static_cast<std::size_t>(draw) * plan.pathsPerDraw;
      for (PathState& path : bundle.paths) {
        volatility[index] = std::exp(path.logVariance / 2);
        daily[index] = simulateDay(bundle.filter.parameters(), bundle.filter.error(),
                                   bundle.random.get(), path);
        cumulative[index] += daily[index];
        ++index;
      }
    });
    if (step == 0) continue;
    std::array<std::vector<double>, 3> rows;
    work.forEach(3, [&](int which) {
      rows[which] = which == 2 ? describe(volatility, {0.025, 0.5, 0.975})
                               : describe(which == 0 ? daily : cumulative, plan.probabilities);
    });
    columns["daily"].insert(columns["daily"].end(), rows[0].begin(), rows[0].end());
    columns["cumulative"].insert(columns["cumulative"].end(), rows[1].begin(), rows[1].end());
    for (const int position : {0, 2, 4, 6}) columns["volatility"].push_back(rows[2][position]);
  }
}

}  // namespace

Columns forecastAhead(const Problem& problem, const ForecastPlan& plan, const Work& work) {
  const Setting setting = onCommonGrid(problem);
  Bundles bundles(problem.draws.size());
  work.forEach(static_cast<int>(bundles.size()), [&](int draw) {
    bundles[draw] = std::make_unique<Bundle>(problem, setting, plan, draw, work);
  });
  Columns columns;
  forecastExactly(bundles, setting.grid, plan, work, columns);
  if (plan.horizon > 1) forecastBySimulation(bundles, plan, work, columns);
  return columns;
}

}  // namespace volgrid
