#include "likelihood.h"

#include <cstdlib>
#include <limits>
#include <memory>

#include "../model/regression.h"
#include "../simd/denormals.h"

namespace volgrid {
namespace {

// The spans all begin on one day, and their ends rise.
DrawResult runAlone(const Problem& problem, const std::vector<Span>& spans, const Parameters& draw,
                    const Kernel& kernel, const Work& work) {
  std::size_t day = spans.front().begin;
  const std::unique_ptr<Recursion> recursion(
      kernel.startRecursion(problem.setting, draw, problem.lagOn(day)));
  const Regression<double> regression(problem.regressors, &draw);
  DrawResult result;
  Window visited = recursion->window();
  double logLikelihood = 0;
  for (const Span& span : spans) {
    for (; day < span.end; ++day) {
      work.stopIfCancelled();
      const Window window = recursion->window();
      result.meanStates += window.size() / static_cast<double>(problem.returns.size());
      visited = visited.joined(window);
      const double y = problem.returns[day];
      const Shift<double> shift = regression.on(day);
      const auto [total, log2Factor] = recursion->observe(y, shift.mean, shift.logVariance);
      recursion->advance();
      if (day < problem.firstScored) continue;
      logLikelihood += total > kTiny<double> ? std::log(total) + log2Factor * kLn2 : -kInfinity;
      if (!std::isnan(y)) logLikelihood -= problem.setting.centre / 2;
    }
    result.logLikelihoods.push_back(logLikelihood);
  }
  const Axis& axis = recursion->axis();
  result.visited = {visited.size(), axis.logVariance(visited.begin - 0.5),
                    axis.logVariance(visited.end - 0.5)};
  return result;
}

// Every draw on each set of spans. Vectors are cut by position alone, so the thread count cannot
// change a result.
std::vector<std::vector<DrawResult>> runParts(const Problem& problem,
                                              const std::vector<std::vector<Span>>& parts,
                                              const Kernel& kernel, bool oneByOne, const Work& work,
                                              Meter& meter) {
  const Vectors vectors(problem, kernel);
  const int count = static_cast<int>(parts.size());
  std::vector<std::vector<DrawResult>> results(
      count, std::vector<DrawResult>(vectors.firstOf(vectors.count())));
  const int groups = oneByOne ? static_cast<int>(problem.draws.size()) : vectors.count();
  work.forEach(groups * count, [&](int task) {
    [[maybe_unused]] const FlushDenormals flush;
    const auto [group, part] = std::div(task, count);
    if (oneByOne) {
      results[part][group] = runAlone(problem, parts[part], problem.draws[group], kernel, work);
    } else {
      kernel.run(problem, parts[part], vectors.drawsOf(group), vectors.sizeOf(group), work, meter,
                 &results[part][vectors.firstOf(group)]);
    }
  });
  for (std::vector<DrawResult>& each : results) each.resize(problem.draws.size());
  return results;
}

std::vector<DrawResult> runDivided(const Problem& problem, const Kernel& kernel, Division division,
                                   const Work& work, Meter& meter) {
  const std::size_t days = problem.returns.size();
  if (division.overlap == 0) {
    const std::vector<Span> whole{{0, days}};
    return std::move(runParts(problem, {division.oneByOne ? whole : problem.spans}, kernel,
                              division.oneByOne, work, meter)
                         .front());
  }
  const std::size_t early = (days - division.overlap) / 2;
  const std::size_t middle = early + division.overlap;
  auto halves = runParts(problem, {{{0, middle}}, {{early, middle}, {early, days}}}, kernel,
                         division.oneByOne, work, meter);
  if (meter.total() > problem.allowance) return {};
  for (std::size_t draw = 0; draw < problem.draws.size(); ++draw) {
    DrawResult& whole = halves[0][draw];
    const DrawResult& later = halves[1][draw];
    const double toEnd = later.logLikelihoods[1];
    whole.logLikelihoods[0] += toEnd > -kInfinity ? toEnd - later.logLikelihoods[0] : toEnd;
    whole.meanStates += later.meanStates;
    const double lower = std::min(whole.visited.lower, later.visited.lower);
    const double upper = std::max(whole.visited.upper, later.visited.upper);
    whole.visited = {static_cast<int>(std::lround((upper - lower) / whole.visited.spacing())),
                     lower, upper};
  }
  return std::move(halves[0]);
}

}  // namespace

Vectors::Vectors(const Problem& problem, const Kernel& kernel)
    : lanes_(kernel.vectorBytes / (problem.setting.resolution.singlePrecision ? 4 : 8) *
             (problem.byMoments ? vectorsByMoments(kernel.vectorBytes) : 1)),
      given_(static_cast<int>(problem.draws.size())),
      draws_(problem.draws) {
  while (draws_.size() % lanes_ != 0) draws_.push_back(problem.draws.back());
}

std::vector<DrawResult> runVectors(const Problem& problem, const Kernel& kernel, const Work& work) {
  Meter unlimited(kInfinity);
  return runDivided(problem, kernel, {}, work, unlimited);
}

Result logLikelihoods(const Problem& problem, const Kernel& kernel, Division division,
                      const Work& work) {
  Meter meter(problem.allowance);
  const std::vector<DrawResult> results = runDivided(problem, kernel, division, work, meter);
  if (meter.total() > problem.allowance) return {{}, {{"work", meter.total()}}};
  Result result;
  std::vector<double>& values = result.columns["logLikelihood"];
  double states = 0;
  for (const DrawResult& each : results) {
    values.insert(values.end(), each.logLikelihoods.begin(), each.logLikelihoods.end());
    states += each.meanStates / static_cast<double>(results.size());
  }
  const Grid& visited = results.front().visited;
  result.numbers = {{"visited.points", visited.points},
                    {"visited.lower", visited.lower},
                    {"visited.upper", visited.upper},
                    {"meanStates", states},
                    {"work", meter.total()}};
  return result;
}

}  // namespace volgrid
