// Arithmetic on V, under names that are the same for every instruction set.
#pragma once

#include "portable.h"

namespace volgrid {

template <class V>
VOLGRID_INLINE V maximum(V a, V b) {
  return Instructions<V>::maximum(a, b);
}

template <class V>
VOLGRID_INLINE V minimum(V a, V b) {
  return Instructions<V>::minimum(a, b);
}

template <class V>
VOLGRID_INLINE bool anyAbove(V a, V b) {
  return Instructions<V>::anyAbove(a, b);
}

// 2^x for finite x. It underflows to exactly zero.
template <class V>
VOLGRID_INLINE V exp2Of(V x) {
  return Instructions<V>::exp2(x);
}

// For positive, normal x. In single precision it is right to 2e-7.
template <class V>
VOLGRID_INLINE V log2Of(V x) {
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
VOLGRID_INLINE V inverseSqrt(V x) {
  return Instructions<V>::inverseSqrt(x);
}

// For positive, normal x.
template <class V>
VOLGRID_INLINE V reciprocal(V x) {
  return Instructions<V>::reciprocal(x);
}

// Products of two such values stay finite. No series that is resolved comes near it.
template <class V>
constexpr double kLargestValue = kSingle<V> ? 1e15 : 1e100;

template <class V>
VOLGRID_INLINE double bounded(double value) {
  return std::clamp(value, -kLargestValue<V>, kLargestValue<V>);
}

template <class V>
VOLGRID_INLINE V limited(V x, double bound) {
  return minimum(maximum(x, broadcast<V>(-bound)), broadcast<V>(bound));
}

template <class V>
VOLGRID_INLINE V magnitude(V x) {
  return bitCast<V>(bitCast<Bits<V>>(x) & ~bitCast<Bits<V>>(broadcast<V>(-0.0)));
}

template <class V>
VOLGRID_INLINE V withSignOf(V positive, V sign) {
  const Bits<V> signBit = bitCast<Bits<V>>(sign) & bitCast<Bits<V>>(broadcast<V>(-0.0));
  return bitCast<V>(bitCast<Bits<V>>(positive) ^ signBit);
}

// Combines the halves of a vector until one number is left. It is always inlined, so that no copy
// for a narrow vector is left with a wide instruction set's code.
template <bool Largest, class V>
VOLGRID_INLINE double folded(V x) {
  if constexpr (kLanes<V> == 1) {
    return x;
  } else if constexpr (sizeof(V) > 16) {
    typename VectorOf<Real<V>, sizeof(V) / 2>::Type low;
    decltype(low) high;
    std::memcpy(&low, &x, sizeof low);
    std::memcpy(&high, reinterpret_cast<const char*>(&x) + sizeof low, sizeof high);
    return folded<Largest>(Largest ? (low > high ? low : high) : low + high);
  } else if constexpr (kLanes<V> == 4) {
    const V turned{x[2], x[3], x[0], x[1]};
    const V pairs = Largest ? (x > turned ? x : turned) : x + turned;
    const V swapped{pairs[1], pairs[0], pairs[3], pairs[2]};
    return (Largest ? (pairs > swapped ? pairs : swapped) : pairs + swapped)[0];
  } else {
    const V swapped{x[1], x[0]};
    return (Largest ? (x > swapped ? x : swapped) : x + swapped)[0];
  }
}

template <class V>
VOLGRID_INLINE double sumOfLanes(V x) {
  return folded<false>(x);
}

template <class V>
VOLGRID_INLINE double largestLane(V x) {
  return folded<true>(x);
}

}  // namespace volgrid
