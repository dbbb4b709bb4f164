// 256-bit x86 instructions.
#pragma once

#include "portable.h"

namespace volgrid {

using Singles256 = VectorOf<float, 32>::Type;
using Doubles256 = VectorOf<double, 32>::Type;

template <>
struct Instructions<Singles256> : Portable<Singles256> {
  using V = Singles256;

  // GCC compiles the portable forms to a comparison and a blend.
  VOLGRID_INLINE static V maximum(V a, V b) { return _mm256_max_ps(a, b); }
  VOLGRID_INLINE static V minimum(V a, V b) { return _mm256_min_ps(a, b); }
  // Not the estimate: its twelve bits differ between makers, and one step leaves a bias.
  VOLGRID_INLINE static V inverseSqrt(V x) { return 1 / _mm256_sqrt_ps(x); }
  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    return _mm256_movemask_ps(bitCast<V>(a > b)) != 0;
  }

  VOLGRID_INLINE static V everyFourth(const float* table, const std::uint32_t* rows, int first) {
    return _mm256_set_m128(_mm_load_ps(table + rows[first + 4] + 4 * (first + 4)),
                           _mm_load_ps(table + rows[first] + 4 * first));
  }

  template <int Order>
  VOLGRID_INLINE static V shuffle(V a, V b) {
    return _mm256_shuffle_ps(a, b, Order);
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const float* table, const std::uint32_t* rows) {
    return transposedQuartets<V, Instructions>(table, rows);
  }
};

template <>
struct Instructions<Doubles256> : Portable<Doubles256> {
  using V = Doubles256;

  VOLGRID_INLINE static V inverseSqrt(V x) { return 1 / _mm256_sqrt_pd(x); }
  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    return _mm256_movemask_pd(bitCast<V>(a > b)) != 0;
  }
  VOLGRID_INLINE static V maximum(V a, V b) { return _mm256_max_pd(a, b); }
  VOLGRID_INLINE static V minimum(V a, V b) { return _mm256_min_pd(a, b); }
  VOLGRID_INLINE static V lows(V a, V b) { return _mm256_unpacklo_pd(a, b); }
  VOLGRID_INLINE static V highs(V a, V b) { return _mm256_unpackhi_pd(a, b); }

  VOLGRID_INLINE static V everyOther(const double* table, const std::uint64_t* rows,
                                     std::size_t first) {
    return _mm256_set_m128d(_mm_load_pd(table + rows[first + 2] + 4 * (first + 2)),
                            _mm_load_pd(table + rows[first] + 4 * first));
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const double* table, const std::uint64_t* rows) {
    return unpackedQuartets<V, Instructions>(table, rows);
  }
};

}  // namespace volgrid
