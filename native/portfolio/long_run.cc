#include "long_run.h"

#include <numeric>

#include "../kernel/correlations.h"

namespace volgrid {
namespace {

// One wild day must not decide a correlation.
constexpr double kLargestScore = 5;

struct Pairs {
  std::size_t size;
  Square correlations;  // each on the days that both assets have
  Square days;
};

Pairs pairsOf(const std::vector<double>& scores, std::size_t size, const Work& work) {
  const std::size_t days = scores.size() / size;
  std::vector<float> values(scores.size());
  std::vector<float> present(scores.size());
  for (std::size_t at = 0; at < scores.size(); ++at) {
    if (std::isnan(scores[at])) continue;
    const std::size_t turned = at % size * days + at / size;
    values[turned] = static_cast<float>(std::clamp(scores[at], -kLargestScore, kLargestScore));
    present[turned] = 1;
  }
  Pairs pairs{size, Square(size * size), Square(size * size)};
  work.forEach(static_cast<int>(size), [&](std::size_t i) {
    work.stopIfCancelled();
    for (std::size_t j = 0; j < i; ++j) {
      float products = 0;
      float own = 0;
      float other = 0;
      float count = 0;
#pragma omp simd reduction(+ : products, own, other, count)
      for (std::size_t day = 0; day < days; ++day) {
        const float a = values[i * days + day];
        const float b = values[j * days + day];
        products += a * b;
        own += a * a * present[j * days + day];
        other += b * b * present[i * days + day];
        count += present[i * days + day] * present[j * days + day];
      }
      const double correlation = products / std::sqrt(double{own} * other + kTiny<double>);
      pairs.correlations[i * size + j] = pairs.correlations[j * size + i] = correlation;
      pairs.days[i * size + j] = pairs.days[j * size + i] = count;
    }
  });
  return pairs;
}

// The loadings of one common factor, by least squares with each pair weighted by its days.
std::vector<double> loadingsOf(const Pairs& pairs) {
  constexpr int kRounds = 20;
  constexpr double kLargestLoading = 0.98;
  std::vector<double> loadings(pairs.size, 0.5);
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < pairs.size; ++i) {
      double across = 0;
      double total = 1;
      for (std::size_t j = 0; j < pairs.size; ++j) {
        const double weight = pairs.days[i * pairs.size + j] * loadings[j];
        across += weight * pairs.correlations[i * pairs.size + j];
        total += weight * loadings[j];
      }
      loadings[i] = std::clamp(across / total, -kLargestLoading, kLargestLoading);
    }
  }
  return loadings;
}

// Each pair moves towards the one factor by as much as it is noisy, so twins hardly move at all.
Square shrunk(const Pairs& pairs) {
  constexpr double kLeastSpread = 1e-3;
  // A few days can give a correlation near one by chance, where the usual formula sees no noise.
  constexpr double kFewDays = 5;
  const std::vector<double> loadings = loadingsOf(pairs);
  const auto priorAt = [&](std::size_t at) {
    return loadings[at / pairs.size] * loadings[at % pairs.size];
  };
  const auto noiseAt = [&](std::size_t at) {
    const double days = pairs.days[at];
    return std::pow(1 - std::pow(pairs.correlations[at], 2), 2) / days +
           std::pow(kFewDays / days, 3);
  };
  double excess = 0;
  double weights = kTiny<double>;
  for (std::size_t at = 0; at < pairs.days.size(); ++at) {
    if (pairs.days[at] <= kFewDays) continue;
    excess += pairs.days[at] * (std::pow(pairs.correlations[at] - priorAt(at), 2) - noiseAt(at));
    weights += pairs.days[at];
  }
  const double spread = std::max(excess / weights, kLeastSpread);
  Square result(pairs.days.size());
  for (std::size_t at = 0; at < result.size(); ++at) {
    const double trust = pairs.days[at] > 0 ? spread / (spread + noiseAt(at)) : 0;
    result[at] = priorAt(at) + trust * (pairs.correlations[at] - priorAt(at));
  }
  return result;
}

// Pairs from different days need not fit together, and twins are singular. This adds twice as much
// to the diagonal as it takes to be definite, and scales back to correlations.
void makeDefinite(Square& correlations, std::size_t size, const Work& work) {
  double ridge = 2e-5;
  std::vector<double> inverses(size);
  for (;; ridge *= 2) {
    work.stopIfCancelled();
    Square trial = correlations;
    for (std::size_t i = 0; i < size; ++i) trial[i * (size + 1)] = 1 + ridge;
    if (factorise(trial.data(), size, size, inverses.data())) break;
  }
  for (double& value : correlations) value /= 1 + 2 * ridge;
  for (std::size_t i = 0; i < size; ++i) correlations[i * (size + 1)] = 1;
}

// Power iteration. The start is uneven, since equal weights can be another eigenvector.
std::vector<double> axisOf(const Square& correlations, std::size_t size) {
  constexpr int kRounds = 100;
  std::vector<double> axis(size);
  std::iota(axis.begin(), axis.end(), static_cast<double>(size));
  for (int round = 0; round < kRounds; ++round) {
    std::vector<double> next(size);
    for (std::size_t i = 0; i < size; ++i)
      next[i] = dotOf(&correlations[i * size], axis.data(), size);
    const double length = std::copysign(std::sqrt(dotOf(next.data(), next.data(), size)),
                                        std::accumulate(next.begin(), next.end(), 0.0));
    for (std::size_t i = 0; i < size; ++i) axis[i] = next[i] / length;
  }
  return axis;
}

}  // namespace

Result longRunCorrelations(const std::vector<double>& scores, std::size_t assets,
                           const Work& work) {
  Square correlations = shrunk(pairsOf(scores, assets, work));
  makeDefinite(correlations, assets, work);
  return {{{"axis", axisOf(correlations, assets)}, {"correlations", correlations}}, {}};
}

}  // namespace volgrid
