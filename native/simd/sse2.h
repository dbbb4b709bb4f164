// 128-bit x86 instructions.
#pragma once

#include "portable.h"

namespace volgrid {

using Singles128 = VectorOf<float, 16>::Type;

template <>
struct Instructions<Singles128> : Portable<Singles128> {
  using V = Singles128;

  VOLGRID_INLINE static V inverseSqrt(V x) { return 1 / _mm_sqrt_ps(x); }

  VOLGRID_INLINE static V everyFourth(const float* table, const std::uint32_t* rows, int first) {
    return _mm_load_ps(table + rows[first] + 4 * first);
  }

  template <int Order>
  VOLGRID_INLINE static V shuffle(V a, V b) {
    return _mm_shuffle_ps(a, b, Order);
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const float* table, const std::uint32_t* rows) {
    return transposedQuartets<V, Instructions>(table, rows);
  }
};

}  // namespace volgrid
