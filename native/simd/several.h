// A few vectors worked on step by step together. A processor looks only so far ahead, so a loop
// over one long chain of operations leaves it waiting, and several chains side by side do not.
#pragma once

#include "../simd/math.h"

namespace volgrid {

// The room that a buffer needs after its last state.
constexpr int kOverrun = 3;

// By default, as many as the registers hold.
template <class V, int Count = sizeof(V) == 64 ? 4 : 3>
struct Several {
  static constexpr int kCount = Count;

  V each[kCount];  // NOLINT(modernize-avoid-c-arrays): std::array would lose V's alignment

  template <class ValueOf>
  VOLGRID_INLINE static Several of(const ValueOf& valueOf) {
    Several all;
#pragma GCC unroll 8
    for (int k = 0; k < kCount; ++k) all.each[k] = valueOf(k);
    return all;
  }

  VOLGRID_INLINE static Several all(V value) {
    return of([&](int /*k*/) { return value; });
  }

  VOLGRID_INLINE static Several load(const V* values) {
    return of([&](int k) { return values[k]; });
  }

  VOLGRID_INLINE void store(V* values) const {
#pragma GCC unroll 8
    for (int k = 0; k < kCount; ++k) values[k] = each[k];
  }

  // A loop's last round runs on past its end, into states that must then hold zero.
  VOLGRID_INLINE static void clearAfter(V* end) {
    for (int k = 0; k < kCount - 1; ++k) end[k] = V{};
  }

  VOLGRID_INLINE Several operator*(const Several& other) const {
    return of([&](int k) { return each[k] * other.each[k]; });
  }

  VOLGRID_INLINE Several timesPlus(const Several& factor, V term) const {
    return of([&](int k) { return each[k] * factor.each[k] + term; });
  }

  VOLGRID_INLINE Several inverse() const {
    return of([&](int k) { return reciprocal(each[k]); });
  }
};

}  // namespace volgrid
