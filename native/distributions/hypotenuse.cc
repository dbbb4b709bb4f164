#include "hypotenuse.h"

#include <map>
#include <mutex>

#include "pieces.h"

namespace volgrid {
namespace {

// By the trapezoid rule in log u, which converges geometrically.
double meanExcess(const Family& family, double nu) {
  constexpr double kStep = 0.2;
  constexpr int kStepsEachSide = 125;
  double sum = 0;
  for (int step = -kStepsEachSide; step <= kStepsEachSide; ++step) {
    const double u = std::exp(step * kStep);
    sum += u * std::exp(family.logDensity(u, nu)) / (std::hypot(1, u) + u);
  }
  return 2 * kStep * sum;
}

double excessAtNode(const Family& family, int node) {
  struct Cache {
    std::mutex mutex;
    std::map<std::pair<const Family*, int>, double> values;
  };
  // Never destroyed: jobs may outlive main().
  static auto* const cache = new Cache();
  const std::lock_guard<std::mutex> lock(cache->mutex);
  const auto [entry, isNew] = cache->values.try_emplace({&family, node});
  if (isNew) entry->second = meanExcess(family, family.hasNu ? nuAtNode(family, node) : 0);
  return entry->second;
}

}  // namespace

double meanHypotenuse(const Family& family, double nu) {
  const double meanSize = 2 * family.tailMoment(0, nu);
  if (!family.hasNu) return meanSize + excessAtNode(family, 0);
  const NodeWeights around = nodesAround(family, nu);
  double excess = 0;
  for (int k = 0; k < kBlendedNodes; ++k) {
    excess += around.weights[k] * excessAtNode(family, around.first + k);
  }
  return meanSize + excess;
}

// With u = sinh(s), the excess is exp(-s) and du is cosh(s) ds. Each step is Simpson's rule.
TailExcess::TailExcess(const std::function<double(double)>& density) {
  const auto integrand = [&](double step) {
    const double grown = std::exp(step / kStepsPerUnit);
    return (1 + 1 / (grown * grown)) / 2 * density((grown - 1 / grown) / 2) / kStepsPerUnit;
  };
  slopes_[kSteps] = -integrand(kSteps);
  for (int step = kSteps - 1; step >= 0; --step) {
    slopes_[step] = -integrand(step);
    values_[step] =
        values_[step + 1] + (4 * integrand(step + 0.5) - slopes_[step] - slopes_[step + 1]) / 6;
  }
}

// Hermite's cubic.
double TailExcess::at(double z) const {
  const double position = std::asinh(z) * kStepsPerUnit;
  if (!(position < kSteps)) return 0;
  const int step = static_cast<int>(position);
  const double t = position - step;
  const double rise = values_[step + 1] - values_[step];
  const double bend = (1 - t) * (slopes_[step] - rise) - t * (slopes_[step + 1] - rise);
  return values_[step] + t * (rise + (1 - t) * bend);
}

}  // namespace volgrid
