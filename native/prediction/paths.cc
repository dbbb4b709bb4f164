#include "paths.h"

#include <memory>

#include "../kernel/likelihood.h"
#include "../simd/denormals.h"
#include "histogram.h"

namespace volgrid {

Result smoothPaths(Problem problem, const Kernel& kernel, const Work& work) {
  problem.setting = onCommonGrid(problem);
  const Vectors vectors(problem, kernel);
  std::vector<std::unique_ptr<Smoother>> smoothers(vectors.count());
  work.forEach(vectors.count(), [&](int vector) {
    [[maybe_unused]] const FlushDenormals flush;
    smoothers[vector].reset(
        kernel.startSmoother(problem, vectors.drawsOf(vector), vectors.sizeOf(vector), work));
  });
  std::vector<VolatilitySummary> filtered(problem.returns.size());
  std::vector<VolatilitySummary> smoothed(filtered.size());
  std::vector<std::vector<DayMasses>> masses(vectors.count());
  for (int block = blockCount(problem) - 1; block >= 0; --block) {
    work.forEach(vectors.count(), [&](int vector) {
      [[maybe_unused]] const FlushDenormals flush;
      masses[vector] = smoothers[vector]->smooth(block);
    });
    const Window days = daysOfBlock(problem, block);
    work.forEach(2, [&](int kind) {
      std::vector<const Masses*> parts(masses.size());
      for (int index = 0; index < days.size(); ++index) {
        for (std::size_t k = 0; k < parts.size(); ++k) {
          parts[k] = kind == 0 ? &masses[k][index].filtered : &masses[k][index].smoothed;
        }
        (kind == 0 ? filtered : smoothed)[days.begin + index] =
            summarise(parts, problem.setting.grid);
      }
    });
  }
  Result result;
  addSummaries(result, "filtered", filtered);
  addSummaries(result, "smoothed", smoothed);
  return result;
}

Result viterbiPath(const Problem& problem, const Kernel& kernel, const Work& work) {
  [[maybe_unused]] const FlushDenormals flush;
  return {{{"logVariance", kernel.viterbi(problem, work)}}, {}};
}

}  // namespace volgrid
