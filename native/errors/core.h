// One polynomial for the middle of a curve, where most states fall. It needs no look-up, so it is
// several times cheaper than the pieces.
#pragma once

#include <optional>

#include "pieces.h"

namespace volgrid {

constexpr double kCoreLimit = 3.5;  // of |z|
constexpr int kCoreTerms = 12;

// In powers of 2 (z / kCoreLimit)^2 - 1. The normal score is odd, so its polynomial gives q / z.
using Core = std::array<double, kCoreTerms>;

// Nothing where no such polynomial is accurate: near a cusp, or under very heavy tails.
std::optional<Core> fitCore(const Blend& blend, Curve curve);

}  // namespace volgrid
