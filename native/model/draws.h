// The parameters behind a vector: a draw for each lane, or one draw for them all.
#pragma once

#include "../simd/math.h"

namespace volgrid {

template <class V>
class Draws {
 public:
  // As many draws as V has lanes
  Draws(const Parameters* each) : first_(each) {}

  static Draws shared(const Parameters& draw) {
    Draws draws(&draw);
    draws.shared_ = true;
    return draws;
  }

  // `valueOf` takes a draw.
  template <class ValueOf>
  V map(const ValueOf& valueOf) const {
    if (shared_) return broadcast<V>(valueOf(*first_));
    return fromLanes<V>([&](int lane) { return valueOf(first_[lane]); });
  }

  const Parameters& operator[](int lane) const { return first_[shared_ ? 0 : lane]; }

 private:
  const Parameters* first_;
  bool shared_ = false;
};

}  // namespace volgrid
