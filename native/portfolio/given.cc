#include "given.h"

#include "../kernel/correlations.h"

namespace volgrid {
namespace {

// Ranks take one given move up to this many SDs and one more. The rest says that the day was
// wilder.
constexpr double kRankedSds = 3;

struct Sum {
  std::vector<double> direction;
  std::vector<double> loads;
  double value;
  double surprise;  // the value less its mean
  double score = 0;

  void add(double factor, const Sum& other) {
    for (std::size_t i = 0; i < loads.size(); ++i) {
      direction[i] += factor * other.direction[i];
      loads[i] += factor * other.loads[i];
    }
    value += factor * other.value;
    surprise += factor * other.surprise;
    score += factor * other.score;
  }

  double with(const Sum& other) const {
    return dotOf(direction.data(), other.direction.data(), loads.size());
  }
};

// Gram and Schmidt's method.
std::vector<Sum> uncorrelated(std::vector<Sum> sums) {
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (std::size_t j = 0; j < k; ++j) sums[k].add(-sums[k].with(sums[j]), sums[j]);
    sums[k].add(1 / std::sqrt(sums[k].with(sums[k]) + kTiny<double>) - 1, Sum(sums[k]));
  }
  return sums;
}

std::vector<float> narrowed(const std::vector<double>& values) {
  return {values.begin(), values.end()};
}

}  // namespace

GivenMoves givenMoves(const Stress& stress, const std::vector<FirstShock>& shocks,
                      const JointRoot& root, const ShockTable& law) {
  const std::size_t size = shocks.size();
  // The root of the shocks' covariance.
  const auto rootAt = [&](std::size_t i, std::size_t j) {
    return shocks[i].sd * root.lower[i * size + j] / std::sqrt(root.variances[i]);
  };
  std::vector<Sum> sums;
  for (const double value : stress.values) {
    const double* const loads = &stress.loads[sums.size() * size];
    Sum sum{std::vector<double>(size), {loads, loads + size}, value, value};
    for (std::size_t i = 0; i < size; ++i) {
      sum.surprise -= loads[i] * shocks[i].mean;
      for (std::size_t j = 0; j <= i && loads[i] != 0; ++j)
        sum.direction[j] += loads[i] * rootAt(i, j);
    }
    sums.push_back(sum);
  }
  double squares = 0;
  for (const Sum& sum : uncorrelated(sums)) squares += sum.surprise * sum.surprise;
  const double excess = std::max(
      1.0, std::sqrt(squares) / (kRankedSds + std::sqrt(static_cast<double>(sums.size()))));
  for (Sum& sum : sums) {
    sum.score = sum.surprise / excess;
    const auto isLoaded = [](double load) { return load != 0; };
    if (std::count_if(sum.loads.begin(), sum.loads.end(), isLoaded) != 1) continue;
    // One asset's own margin knows the rank.
    const auto load = std::find_if(sum.loads.begin(), sum.loads.end(), isLoaded);
    const FirstShock& shock = shocks[load - sum.loads.begin()];
    const double rank = shock.margin->read(sum.score / *load / shock.scale, shock.variance).score;
    sum.score = *load * shock.sd * tScoreOf(law, rank);
  }

  GivenMoves given;
  std::vector<double> centres(size);
  std::vector<double> explained(size);
  for (const Sum& sum : uncorrelated(sums)) {
    std::vector<double> responses(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j <= i; ++j) responses[i] += rootAt(i, j) * sum.direction[j];
      centres[i] += responses[i] * sum.surprise / excess;
      explained[i] += std::pow(responses[i] / shocks[i].sd, 2);
    }
    given.distance += sum.score * sum.score;
    given.sums.push_back({narrowed(sum.direction), static_cast<float>(sum.score),
                          narrowed(sum.loads), static_cast<float>(sum.value), narrowed(responses)});
  }
  for (std::size_t i = 0; i < size; ++i) {
    given.centres.push_back(static_cast<float>(shocks[i].mean + centres[i]));
    // An asset's day is wilder by as much as it is related.
    given.widenings.push_back(static_cast<float>(std::pow(excess, explained[i])));
  }
  return given;
}

}  // namespace volgrid
