#pragma once

#include <limits>

namespace volgrid {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.14159265358979323846;
constexpr double kLn2 = 0.69314718055994530942;
constexpr double kLog2E = 1 / kLn2;
constexpr double kLogSqrt2Pi = 0.91893853320467274178;

}  // namespace volgrid
