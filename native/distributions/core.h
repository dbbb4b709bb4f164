// One polynomial for the middle of a curve, where most states fall. It needs no look-up, so it is
// several times cheaper than the pieces.
//
// It follows q / z for the normal score. For the density it follows the power -1/4, which is nearly
// a polynomial already, and is undone without an exponential.
#pragma once

#include <array>
#include <functional>
#include <optional>

namespace volgrid {

constexpr double kCoreLimit = 3.5;  // of |z|
constexpr int kCoreTerms = 12;
constexpr int kFewerCoreTerms = 8;
constexpr int kFewestScoreTerms = 5;
// With the pieces' own error, this tolerance keeps either curve within 1e-6.
constexpr double kExactCore = 6e-7;

struct Core {
  std::array<double, kCoreTerms> powers;  // of 2 (z / kCoreLimit)^2 - 1
  int terms;                              // the rest are zero
};

// In the same variable. Twice the terms kept, so that the dropped ones measure the error.
using ChebyshevSeries = std::array<double, 2 * std::size_t{kCoreTerms}>;

// The normal score, or the log2 density.
using CurveOfZ = std::function<double(double)>;

ChebyshevSeries chebyshevSeries(const CurveOfZ& curve, bool isScore);

// Nothing where no such polynomial is accurate: near a cusp, or under very heavy tails.
std::optional<Core> coreOf(const ChebyshevSeries& series, const CurveOfZ& curve, bool isScore,
                           double tolerance);

}  // namespace volgrid
