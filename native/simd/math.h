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

// For x from 1 to the square of kLargestValue.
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
