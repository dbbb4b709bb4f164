// Arithmetic on V, under names that are the same for every instruction set.
#pragma once

#include "portable.h"

namespace volgrid {

template <class V>
inline V maximum(V a, V b) {
  return Instructions<V>::maximum(a, b);
}

template <class V>
inline V minimum(V a, V b) {
  return Instructions<V>::minimum(a, b);
}

template <class V>
inline bool anyAbove(V a, V b) {
  return Instructions<V>::anyAbove(a, b);
}

// 2^x for finite x. It underflows to exactly zero.
template <class V>
inline V exp2Of(V x) {
  return Instructions<V>::exp2(x);
}

// For positive, normal x. In single precision it is right to 2e-7.
template <class V>
inline V log2Of(V x) {
  if constexpr (kSingle<V>) {
    // x = 2^whole m, with m between sqrt(1/2) and sqrt(2); log m = 2 atanh((m - 1) / (m + 1)).
    constexpr std::int32_t kRootHalf = 0x3F3504F3;
    const Integers<V> whole = (bitCast<Integers<V>>(x) - kRootHalf) >> kMantissaBits<V>;
    const V m = bitCast<V>(bitCast<Bits<V>>(x) - (bitCast<Bits<V>>(whole) << kMantissaBits<V>));
    const V t = (m - 1) / (m + 1);
    const V s = t * t;
    const V series = ((s * (1.0F / 7) + 1.0F / 5) * s + 1.0F / 3) * s + 1;
    return __builtin_convertvector(whole, V) + t * series * static_cast<float>(2 * kLog2E);
  } else {
    return fromLanes<V>([&](int lane) { return std::log2(laneOf(x, lane)); });
  }
}

// For positive, normal x.
template <class V>
inline V inverseSqrt(V x) {
  return Instructions<V>::inverseSqrt(x);
}

// Products of two such values stay finite. No series that is resolved comes near it.
template <class V>
constexpr double kLargestValue = kSingle<V> ? 1e15 : 1e100;

template <class V>
inline double bounded(double value) {
  return std::clamp(value, -kLargestValue<V>, kLargestValue<V>);
}

template <class V>
inline V limited(V x, double bound) {
  return minimum(maximum(x, broadcast<V>(-bound)), broadcast<V>(bound));
}

template <class V>
inline V magnitude(V x) {
  return bitCast<V>(bitCast<Bits<V>>(x) & ~bitCast<Bits<V>>(broadcast<V>(-0.0)));
}

template <class V>
inline V withSignOf(V positive, V sign) {
  const Bits<V> signBit = bitCast<Bits<V>>(sign) & bitCast<Bits<V>>(broadcast<V>(-0.0));
  return bitCast<V>(bitCast<Bits<V>>(positive) ^ signBit);
}

template <class V>
inline double largestLane(V x) {
  Real<V> largest = laneOf(x, 0);
  for (int lane = 1; lane < kLanes<V>; ++lane) largest = std::max(largest, laneOf(x, lane));
  return largest;
}

}  // namespace volgrid
