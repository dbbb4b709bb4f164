// WebAssembly's 128-bit instructions.
#pragma once

#include "portable.h"

namespace volgrid {

using Singles128 = VectorOf<float, 16>::Type;

template <>
struct Instructions<Singles128> : Portable<Singles128> {
  using V = Singles128;

  VOLGRID_INLINE static V maximum(V a, V b) { return __builtin_wasm_pmax_f32x4(b, a); }
  VOLGRID_INLINE static V minimum(V a, V b) { return __builtin_wasm_pmin_f32x4(b, a); }
  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    return __builtin_wasm_any_true_v128(bitCast<VectorOf<signed char, 16>::Type>(a > b)) != 0;
  }
  VOLGRID_INLINE static V inverseSqrt(V x) { return 1 / __builtin_wasm_sqrt_f32x4(x); }

  VOLGRID_INLINE static V everyFourth(const float* table, const std::uint32_t* rows, int first) {
    V quartet;
    std::memcpy(&quartet, table + rows[first] + 4 * first, sizeof quartet);
    return quartet;
  }

  template <int Order>
  VOLGRID_INLINE static V shuffle(V a, V b) {
    return __builtin_shufflevector(a, b, Order & 3, (Order >> 2) & 3, 4 + ((Order >> 4) & 3),
                                   4 + (Order >> 6));
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const float* table, const std::uint32_t* rows) {
    return transposedQuartets<V, Instructions>(table, rows);
  }
};

}  // namespace volgrid
