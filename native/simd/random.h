// Random numbers as a hash of a counter, so that they are the same at any vector width.
#pragma once

#include "../simd/math.h"

namespace volgrid {

template <class V>
inline Bits<V> laneNumbers() {
  Bits<V> numbers{};
  for (int lane = 0; lane < kLanes<V>; ++lane) numbers[lane] = lane;
  return numbers;
}

// The key goes in twice, so that two keys do not give one sequence in another order.
template <class V>
inline Bits<V> randomBits(Bits<V> counters, std::uint32_t key) {
  Bits<V> x = counters ^ key;
  for (const std::uint32_t salt : {0U, key * kGoldenRatio}) {
    x += salt;
    x = (x ^ (x >> 16)) * kMixers[0];
    x = (x ^ (x >> 15)) * kMixers[1];
  }
  return x ^ (x >> 16);
}

// From 0 to 1, rising with the bits.
template <class V>
inline V uniformOf(Bits<V> bits) {
  return __builtin_convertvector(bitCast<Integers<V>>(bits >> 1), V) * 0x1p-31F;
}

// The standard normal quantile at (bits + 1/2) / 2^32, to 1e-6.
template <class V>
VOLGRID_INLINE V normalOf(Bits<V> bits) {
  // Folding first keeps every bit of a small tail probability p.
  const auto upper = bitCast<Integers<V>>(bits) >> 31;
  const V p = (__builtin_convertvector(bitCast<Integers<V>>(bits) ^ upper, V) + 0.5F) * 0x1p-32F;
  // The quantile over 1 - 2p is smooth in w = -log(4 p (1 - p)), and further out in its root.
  const V w = log2Of(4 * p * (1 - p)) * static_cast<float>(-kLn2);
  const auto polynomial = [](const auto& terms, V x) __attribute__((always_inline)) {
    V sum{};
    for (const float term : terms) sum = sum * x + term;
    return sum;
  };
  // Least squares at Chebyshev points, the highest power first.
  constexpr std::array<float, 9> kNear{3.293115707e-08F,  4.844032989e-07F, -4.897925260e-06F,
                                       -6.199391248e-06F, 3.087891681e-04F, -1.773068289e-03F,
                                       -5.907721253e-03F, 3.488027053e-01F, 2.123313479e+00F};
  constexpr std::array<float, 11> kFar{-3.025400916e-05F, 3.545376060e-05F,  1.302439713e-04F,
                                       -3.742214341e-04F, 5.919053026e-04F,  -9.285240210e-04F,
                                       1.553490353e-03F,  -2.925882379e-03F, 4.633132116e-03F,
                                       1.424635206e+00F,  4.717089163e+00F};
  V ratio = polynomial(kNear, w - 2.5F);
  if (anyAbove(w, broadcast<V>(5))) {
    const V far = maximum(w, broadcast<V>(5));
    ratio = w > 5 ? polynomial(kFar, far * inverseSqrt(far) - 3.5F) : ratio;
  }
  const V size = ratio * (1 - 2 * p);
  return upper != 0 ? size : -size;
}

}  // namespace volgrid
