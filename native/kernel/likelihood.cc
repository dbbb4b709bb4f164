#include "likelihood.h"

#include <algorithm>
#include <array>

#include "../simd/denormals.h"

namespace volgrid {
namespace {

constexpr int kMostLanes = 16;

}  // namespace

Result logLikelihoods(const Problem& problem, const Kernel& kernel, const Work& work) {
  const int count = static_cast<int>(problem.draws.size());
  const int lanes = kernel.vectorBytes / (problem.setting.resolution.singlePrecision ? 4 : 8);
  const int batches = (count + lanes - 1) / lanes;
  std::vector<DrawResult> results(static_cast<std::size_t>(batches) * lanes);
  // Batches are cut by position alone, so the thread count cannot change a result.
  work.forEach(batches, [&](int batch) {
    const int first = batch * lanes;
    std::array<Parameters, kMostLanes> draws{};
    for (int lane = 0; lane < lanes; ++lane) {
      draws[lane] = problem.draws[std::min(first + lane, count - 1)];
    }
    [[maybe_unused]] const FlushDenormals flush;
    kernel.run(problem, draws.data(), work, &results[first]);
  });
  Result result;
  std::vector<double>& values = result.columns["logLikelihood"];
  double states = 0;
  for (int draw = 0; draw < count; ++draw) {
    values.push_back(results[draw].logLikelihood);
    states += results[draw].meanStates / count;
  }
  const Grid& visited = results.front().visited;
  result.numbers = {{"visited.points", visited.points},
                    {"visited.lower", visited.lower},
                    {"visited.upper", visited.upper},
                    {"meanStates", states}};
  return result;
}

}  // namespace volgrid
