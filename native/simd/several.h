// A few vectors worked on step by step together. A processor looks only so far ahead, so a loop
// over one long chain of operations leaves it waiting, and several chains side by side do not.
#pragma once

#include "math.h"

namespace volgrid {

template <class V>
struct Several {
  // As many as the registers hold.
  static constexpr int kCount = sizeof(V) == 64 ? 4 : 3;

  V each[kCount];  // NOLINT(modernize-avoid-c-arrays): std::array would lose V's alignment

  template <class ValueOf>
  VOLGRID_INLINE static Several of(const ValueOf& valueOf) {
    Several all;
#pragma GCC unroll 4
    for (int k = 0; k < kCount; ++k) all.each[k] = valueOf(k);
    return all;
  }

  VOLGRID_INLINE static Several all(V value) {
    return of([&](int /*k*/) { return value; });
  }

  // The states from `first` on. Past `end`, the last is repeated.
  VOLGRID_INLINE static Several load(const V* values, int first, int end) {
    return of([&](int k) { return values[std::min(first + k, end - 1)]; });
  }

  VOLGRID_INLINE void store(V* values, int first, int end) const {
#pragma GCC unroll 4
    for (int k = 0; k < kCount; ++k) values[std::min(first + k, end - 1)] = each[k];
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
