#include "forecast.h"

#include <map>
#include <numeric>

#include "../kernel/likelihood.h"
#include "../risk/tally.h"

namespace volgrid {
namespace {

// The places of the draws, grouped by the tables that they need.
std::vector<std::vector<std::size_t>> withEqualTails(const std::vector<Parameters>& draws) {
  std::map<std::pair<double, bool>, std::vector<std::size_t>> found;
  for (std::size_t index = 0; index < draws.size(); ++index)
    found[{draws[index].nu, draws[index].skew != 0}].push_back(index);
  std::vector<std::vector<std::size_t>> groups;
  groups.reserve(found.size());
  for (auto& entry : found) groups.push_back(std::move(entry.second));
  return groups;
}

Snapshot refiltered(const Problem& problem, const Kernel& kernel, const Parameters& draw,
                    const Work& work) {
  Filter filter(kernel, problem.setting, draw, problem.y0);
  const Regression<double> regression(problem.regressors, &draw);
  for (std::size_t day = 0; day < problem.returns.size(); ++day) {
    work.stopIfCancelled();
    filter.expect(regression.on(day));
    filter.absorb(problem.returns[day]);
  }
  return filter.recursion().save();
}

// Each draw's filter at the end of the series, on one grid.
struct Origins {
  Grid grid;
  std::vector<std::optional<Innovation>> innovations;
  std::vector<Origin> each;

  Origins(const Problem& problem, const Kernel& kernel, const Work& work)
      : innovations(problem.draws.size()), each(problem.draws.size()) {
    Problem common = problem;
    const Setting setting = common.setting = onCommonGrid(problem);
    grid = setting.grid;
    const std::vector<DrawResult> ends = runVectors(common, kernel, work);
    const std::size_t days = problem.returns.size();
    const std::vector<std::vector<std::size_t>> groups = withEqualTails(problem.draws);
    work.forEach(static_cast<int>(groups.size()), [&](int group) {
      const auto tables =
          std::make_shared<Symmetric>(*setting.family, problem.draws[groups[group].front()]);
      for (const std::size_t index : groups[group]) {
        const Parameters& draw = problem.draws[index];
        const Snapshot& last = ends[index].last;
        // A filter starts afresh after an impossible day, which the vectors cannot.
        const bool arrived = std::isfinite(ends[index].logLikelihoods.front()) &&
                             holdsProbability(last, setting.resolution);
        each[index] = originOf(arrived ? last : refiltered(common, kernel, draw, work),
                               Axis::of(setting, draw), draw,
                               innovations[index].emplace(*setting.family, draw, tables), days);
      }
    });
  }
};

struct Step {
  VolatilitySummary volatility;
  ReturnSummary daily;
  ReturnSummary cumulative;
};

// A mixture over this many draws or more is thinned, and this many of them are its sample.
constexpr std::size_t kSampledDraws = 16;
// A sum over states this many SDs apart is right to 1e-4, and its errors cancel across draws.
constexpr double kWidestStride = 1;
// States that hold less than this share of the lowest level cannot move a figure.
constexpr double kNegligibleShare = 1e-4;

// Adds one draw's distribution of the next return. With a `least` weight, it takes only some
// states.
void addComponents(const Origin& origin, const Shift<double>& shift, double least,
                   std::size_t phase, Predictive& mixture) {
  const Masses& masses = origin.predicted;
  const int stride = least > 0 ? std::max(1, static_cast<int>(kWidestStride * masses.sd())) : 1;
  const Mean<double> mean(origin.draw);
  for (int state = masses.window.begin + static_cast<int>(phase % stride);
       state < masses.window.end; state += stride) {
    const double weight = stride * masses.at(state);
    if (weight < least) continue;
    const double logVariance = origin.ruler.origin + state * origin.ruler.unit + shift.logVariance;
    const double scale = std::exp(std::clamp(logVariance, -600.0, 600.0) / 2);
    mixture.components.push_back(
        {weight, mean.at(origin.lag, scale) + shift.mean, scale, origin.innovation});
  }
}

void normalise(Predictive& mixture) {
  double total = 0;
  for (const Component& component : mixture.components) total += component.weight;
  for (Component& component : mixture.components) component.weight /= total;
}

Step forecastExactly(const Problem& problem, const Origins& origins, const RiskPlan& risk,
                     const Work& work) {
  const bool areMany = origins.each.size() > kSampledDraws;
  const double lowest = std::accumulate(risk.levels.begin(), risk.levels.end(), 0.01,
                                        [](double a, double b) { return std::min(a, b); });
  Predictive mixture;
  Predictive sample;
  std::vector<Masses> logVariances;
  std::vector<const Masses*> parts;
  logVariances.reserve(origins.each.size());
  for (std::size_t index = 0; index < origins.each.size(); ++index) {
    const Origin& origin = origins.each[index];
    const Shift<double> shift = Regression<double>(problem.regressors, origin.draw).on(origin.day);
    parts.push_back(&logVariances.emplace_back(
        origin.predicted.shifted(shift.logVariance / origin.ruler.unit)));
    addComponents(origin, shift, areMany ? kNegligibleShare * lowest : 0, index, mixture);
    if (index + 1 == kSampledDraws) sample = mixture;
  }
  normalise(mixture);
  normalise(sample);
  const ReturnSummary next = mixture.summarise(risk, work, areMany ? &sample : nullptr);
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
