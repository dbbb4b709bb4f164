#include "core.h"

#include <algorithm>

namespace volgrid {
namespace {

// Twice the terms kept, so that the dropped ones measure the error.
constexpr int kSamples = 2 * kCoreTerms;
// With the pieces' own error, this keeps the log density within 1e-6.
constexpr double kTolerance = 6e-7;

using Samples = std::array<double, kSamples>;

// cosines()[k][j] is the kth Chebyshev polynomial at the jth Chebyshev point.
const std::array<Samples, kSamples>& cosines() {
  static const auto table = [] {
    std::array<Samples, kSamples> rows{};
    for (int k = 0; k < kSamples; ++k) {
      for (int j = 0; j < kSamples; ++j) rows[k][j] = std::cos(kPi * k * (j + 0.5) / kSamples);
    }
    return rows;
  }();
  return table;
}

}  // namespace

std::optional<Core> fitCore(const Blend& blend, Curve curve) {
  const bool odd = curve == Curve::kNormalScore;
  Samples chebyshev{};
  for (int j = 0; j < kSamples; ++j) {
    const double z = kCoreLimit * std::sqrt((cosines()[1][j] + 1) / 2);
    const double value = blend.at(z) / (odd ? z : 1);
    for (int k = 0; k < kSamples; ++k) chebyshev[k] += value * cosines()[k][j] * 2 / kSamples;
  }
  chebyshev[0] /= 2;

  // The error is largest at the ends, where a cusp or a near pole shows: check there.
  double atZero = 0;
  double atLimit = 0;
  double dropped = 0;
  for (int k = 0; k < kSamples; ++k) {
    if (k >= kCoreTerms) {
      dropped = std::max(dropped, std::abs(chebyshev[k]));
    } else {
      atZero += k % 2 == 0 ? chebyshev[k] : -chebyshev[k];
      atLimit += chebyshev[k];
    }
  }
  const double error =
      std::max({2 * dropped, odd ? 0 : std::abs(atZero - blend.at(0)),
                std::abs(atLimit * (odd ? kCoreLimit : 1) - blend.at(kCoreLimit))});
  if (error > kTolerance) return std::nullopt;

  // T[k + 1] = 2 u T[k] - T[k - 1], in powers of u.
  Core powers{};
  Core previous{0, 1};
  Core current{1};
  for (int k = 0; k < kCoreTerms; ++k) {
    Core next{};
    for (int power = 0; power < kCoreTerms; ++power) {
      powers[power] += chebyshev[k] * current[power];
      next[power] = (power > 0 ? 2 * current[power - 1] : 0) - previous[power];
    }
    previous = current;
    current = next;
  }
  return powers;
}

}  // namespace volgrid
