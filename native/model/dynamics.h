// h' = h + (1 - phi) (mu - h) + sigma rho q + sigma sqrt(1 - rho^2) N(0, 1)
#pragma once

#include "draws.h"

namespace volgrid {

// A position stands for the log variance origin + position * unit.
struct Ruler {
  double origin = 0;
  double unit = 1;
};

template <class V>
class Dynamics {
 public:
  template <class RulerOf>
  Dynamics(Draws<V> draws, const RulerOf& rulerOf)
      : rate_(fromLanes<V>([&](int i) { return 1 - draws[i].phi; })),
        atOrigin_(fromLanes<V>([&](int i) {
          return (1 - draws[i].phi) * ((draws[i].mu - rulerOf(i).origin) / rulerOf(i).unit);
        })),
        pull_(
            fromLanes<V>([&](int i) { return draws[i].sigma * draws[i].rho / rulerOf(i).unit; })) {}

  // The expected move from a position when nothing is known of the day's return.
  V reversion(V position) const { return atOrigin_ - rate_ * position; }
  // The same, given the normal score q of the day's innovation.
  V move(V position, V score) const { return reversion(position) + pull_ * score; }

  V persistence() const { return 1 - rate_; }
  V pull() const { return pull_; }

 private:
  V rate_;
  V atOrigin_;
  V pull_;
};

}  // namespace volgrid
