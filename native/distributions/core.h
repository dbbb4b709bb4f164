// One polynomial for the middle of a curve, where most states fall. It needs no look-up, so it is
// several times cheaper than the pieces.
#pragma once

#include <array>
#include <functional>
#include <optional>

namespace volgrid {

constexpr double kCoreLimit = 3.5;  // of |z|
constexpr int kCoreTerms = 12;

// In powers of 2 (z / kCoreLimit)^2 - 1.
using Core = std::array<double, kCoreTerms>;

// In the same variable. Twice the terms kept, so that the dropped ones measure the error.
using ChebyshevSeries = std::array<double, 2 * std::size_t{kCoreTerms}>;

using CurveOfZ = std::function<double(double)>;

// An odd curve is divided by z first, so its polynomial gives curve / z.
ChebyshevSeries chebyshevSeries(const CurveOfZ& curve, bool odd);

// Nothing where no such polynomial is accurate: near a cusp, or under very heavy tails.
std::optional<Core> coreOf(const ChebyshevSeries& series, const CurveOfZ& curve, bool odd);

}  // namespace volgrid
