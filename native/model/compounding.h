// The return over several days. lib/risk/measure.ts has the same rule for days that happened.
#pragma once

#include "../simd/math.h"

namespace volgrid {

// (1 + total) (1 + y) - 1, where a price that reaches zero stays there. `asFraction` turns a simple
// return into a share of the price, and is zero for returns that add up.
template <class V>
VOLGRID_INLINE V compounded(V total, V y, Real<V> asFraction) {
  if (asFraction == 0) return total + y;
  return total + maximum(y, broadcast<V>(-1 / asFraction)) * (1 + asFraction * total);
}

}  // namespace volgrid
