#include "likelihood.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "../denormals.h"

namespace volgrid {
namespace {

constexpr int kMostLanes = 16;

}  // namespace

std::vector<std::string> simdLevels() {
  std::vector<std::string> levels;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    levels.emplace_back("avx512");
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) levels.emplace_back("avx2");
#endif
  levels.emplace_back("baseline");
  return levels;
}

Kernel kernelFor(const std::string& simd) {
  const std::vector<std::string> levels = simdLevels();
  if (std::find(levels.begin(), levels.end(), simd) == levels.end()) {
    throw std::invalid_argument("this processor does not run " + simd);
  }
#if defined(__x86_64__)
  if (simd == "avx512") return avx512Kernel();
  if (simd == "avx2") return avx2Kernel();
#endif
  return baselineKernel();
}

Columns logLikelihoods(const Problem& problem, const Kernel& kernel, const Work& work) {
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
  Columns columns;
  std::vector<double>& values = columns["logLikelihood"];
  double states = 0;
  for (int draw = 0; draw < count; ++draw) {
    values.push_back(results[draw].logLikelihood);
    states += results[draw].meanStates / count;
  }
  const Grid& visited = results.front().visited;
  columns["firstGrid"] = {static_cast<double>(visited.points), visited.lower, visited.upper};
  columns["meanStates"] = {states};
  return columns;
}

}  // namespace volgrid
