// The mean of a return: beta0 + beta1 y[t-1] + beta2 exp(h).
#pragma once

#include "draws.h"

namespace volgrid {

template <class V>
class Mean {
 public:
  // Returns are multiplied by `inverseUnit`, which keeps single precision in range.
  explicit Mean(Draws<V> draws, double inverseUnit = 1)
      : constant_(
            draws.map([&](const Parameters& p) { return bounded<V>(p.beta0 * inverseUnit); })),
        lagged_(draws.map([&](const Parameters& p) { return p.beta1; })),
        inMean_(draws.map([&](const Parameters& p) { return bounded<V>(p.beta2 / inverseUnit); })) {
  }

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
