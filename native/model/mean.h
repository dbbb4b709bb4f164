// The mean of a return: beta0 + beta1 y[t-1] + beta2 exp(h).
#pragma once

#include "../simd/math.h"

namespace volgrid {

template <class V>
class Mean {
 public:
  // Returns are multiplied by `inverseUnit`, which keeps single precision in range.
  explicit Mean(const Parameters* draws, double inverseUnit = 1)
      : constant_(fromLanes<V>([&](int i) { return bounded<V>(draws[i].beta0 * inverseUnit); })),
        lagged_(fromLanes<V>([&](int i) { return draws[i].beta1; })),
        inMean_(fromLanes<V>([&](int i) { return bounded<V>(draws[i].beta2 / inverseUnit); })) {}

  // A return less the terms that do not depend on the volatility.
  V residual(V y, V lag) const { return y - constant_ - lagged_ * lag; }
  // beta2 exp(h), in units of the scale exp(h / 2).
  V feedback(V scale) const { return inMean_ * scale; }
  V at(V lag, V scale) const { return feedback(scale) * scale - residual(V{}, lag); }

 private:
  V constant_;
  V lagged_;
  V inMean_;
};

}  // namespace volgrid
