// Between an asset's return, in the panel's units, and what a position of one gains from it.
#pragma once

#include "../model/compounding.h"
#include "joint.h"

namespace volgrid {

template <class V>
class Gains {
 public:
  explicit Gains(const JointRequest& request)
      : isLog_(request.logUnit > 0),
        compounds_(request.logUnit + request.simpleUnit > 0),
        unit_(static_cast<float>(compounds_ ? request.logUnit + request.simpleUnit : 1)) {}

  // What a tie leaves over is a simple return in any panel.
  VOLGRID_INLINE V of(V y, bool isSimple) const {
    const V x = y * (1 / unit_);
    if (isSimple || !isLog_) return x;
    // exp(x) - 1 loses the digits of a small x.
    const V small = x * (1 + x * (0.5F + x * (1.0F / 6 + x * (1.0F / 24))));
    return magnitude(x) < 0.1F
               ? small
               : exp2Of(minimum(x, broadcast<V>(kLargestLog)) * static_cast<float>(kLog2E)) - 1;
  }

  VOLGRID_INLINE V returnFrom(V gain, bool isSimple) const {
    if (isSimple || !isLog_) return gain * unit_;
    const V small = gain * (1 - gain * (0.5F - gain * (1.0F / 3 - gain * 0.25F)));
    const V growth = maximum(1 + gain, broadcast<V>(kLeastGrowth));
    return unit_ * (magnitude(gain) < 0.03F ? small : log2Of(growth) * static_cast<float>(kLn2));
  }

  VOLGRID_INLINE V floored(V gain) const {
    return compounds_ ? maximum(gain, broadcast<V>(-1)) : gain;
  }

  VOLGRID_INLINE V extended(V total, V gain) const {
    if (!compounds_) return total + gain;
    const V next = compounded(total, gain, 1.0F);
    return next > kLargestGain ? broadcast<V>(kLargestGain) : next;
  }

 private:
  // Single precision must hold any price that a path reaches.
  static constexpr float kLargestLog = 40;
  static constexpr float kLargestGain = 1e18F;
  static constexpr float kLeastGrowth = 1e-7F;

  bool isLog_;
  bool compounds_;
  float unit_;
};

}  // namespace volgrid
