// 512-bit x86 instructions. The masked forms spare a false warning from GCC 12's own headers.
#pragma once

#include "portable.h"

namespace volgrid {

using Singles512 = VectorOf<float, 64>::Type;
using Doubles512 = VectorOf<double, 64>::Type;

template <>
struct Instructions<Singles512> : Portable<Singles512> {
  using V = Singles512;
  static constexpr __mmask16 kAll = 0xFFFF;

  VOLGRID_INLINE static V maximum(V a, V b) { return _mm512_maskz_max_ps(kAll, a, b); }
  VOLGRID_INLINE static V minimum(V a, V b) { return _mm512_maskz_min_ps(kAll, a, b); }
  VOLGRID_INLINE static V inverseSqrt(V x) {
    return refinedInverseSqrt<V>(x, _mm512_maskz_rsqrt14_ps(kAll, x));
  }
  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0;
  }

  VOLGRID_INLINE static V reciprocal(V x) {
    const V guess = _mm512_maskz_rcp14_ps(kAll, x);
    return guess + guess * (1 - x * guess);
  }

  // Not vreduceps: on Zen 5 it waits for its destination register, which serialises a loop.
  VOLGRID_INLINE static V exp2(V x) {
    x = maximum(x, broadcast<V>(-2 * kExponentBias<V>));
    const V whole = rounded(x);
    return _mm512_maskz_scalef_ps(kAll, exp2Series(x - whole), whole);
  }

  VOLGRID_INLINE static V everyFourth(const float* table, const std::uint32_t* rows, int first) {
    V all = _mm512_maskz_broadcast_f32x4(kAll, _mm_load_ps(table + rows[first] + 4 * first));
    for (int group = 1; group < 4; ++group) {
      const int lane = first + 4 * group;
      all = _mm512_mask_broadcast_f32x4(all, static_cast<__mmask16>(0xF << (4 * group)),
                                        _mm_load_ps(table + rows[lane] + 4 * lane));
    }
    return all;
  }

  template <int Order>
  VOLGRID_INLINE static V shuffle(V a, V b) {
    return _mm512_maskz_shuffle_ps(kAll, a, b, Order);
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const float* table, const std::uint32_t* rows) {
    return transposedQuartets<V, Instructions>(table, rows);
  }
};

template <>
struct Instructions<Doubles512> : Portable<Doubles512> {
  using V = Doubles512;

  VOLGRID_INLINE static V inverseSqrt(V x) {
    return refinedInverseSqrt(x, refinedInverseSqrt<V>(x, _mm512_maskz_rsqrt14_pd(0xFF, x)));
  }

  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ) != 0;
  }
  VOLGRID_INLINE static V maximum(V a, V b) { return _mm512_maskz_max_pd(0xFF, a, b); }
  VOLGRID_INLINE static V minimum(V a, V b) { return _mm512_maskz_min_pd(0xFF, a, b); }
  VOLGRID_INLINE static V lows(V a, V b) { return _mm512_maskz_unpacklo_pd(0xFF, a, b); }
  VOLGRID_INLINE static V highs(V a, V b) { return _mm512_maskz_unpackhi_pd(0xFF, a, b); }

  VOLGRID_INLINE static V exp2(V x) {
    x = minimum(maximum(x, broadcast<V>(-2 * kExponentBias<V>)), broadcast<V>(kExponentBias<V>));
    const V whole = rounded(x);
    return _mm512_maskz_scalef_pd(0xFF, exp2Series(x - whole), whole);
  }

  VOLGRID_INLINE static V everyOther(const double* table, const std::uint64_t* rows,
                                     std::size_t first) {
    V all = _mm512_maskz_broadcast_f64x2(0xFF, _mm_load_pd(table + rows[first] + 4 * first));
    for (std::size_t pair = 1; pair < 4; ++pair) {
      const std::size_t lane = first + 2 * pair;
      all = _mm512_mask_broadcast_f64x2(all, static_cast<__mmask8>(3 << (2 * pair)),
                                        _mm_load_pd(table + rows[lane] + 4 * lane));
    }
    return all;
  }

  VOLGRID_INLINE static Quartet<V> loadQuartets(const double* table, const std::uint64_t* rows) {
    return unpackedQuartets<V, Instructions>(table, rows);
  }
};

}  // namespace volgrid
