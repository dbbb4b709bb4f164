// The log variance behind each vector of the recursion, lane by lane.
#pragma once

#include "../model/dynamics.h"
#include "axis.h"

namespace volgrid {

template <class V>
class Lattice {
 public:
  // A draw in each lane. Lanes share the state numbers; each has its own spacing.
  Lattice(const Setting& setting, const Parameters* draws) : centre_(setting.centre) {
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      const Axis axis = Axis::of(setting, draws[lane]);
      spacing_[lane] = axis.spacing;
      anchor_[lane] = axis.anchor;
      points_ = std::max(points_, axis.points);
    }
    middle_ = points_ / 2;
  }

  // One draw, with neighbouring states in the lanes: what is a state here is a block of the axis.
  Lattice(const Axis& axis, double centre)
      : centre_(centre),
        points_((axis.points + kLanes<V> - 1) / kLanes<V>),
        middle_(axis.middle / kLanes<V>) {
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      spacing_[lane] = kLanes<V> * axis.spacing;
      anchor_[lane] = axis.logVariance(middle_ * kLanes<V> + lane);
    }
  }

  int points() const { return points_; }
  int middle() const { return middle_; }
  double centre() const { return centre_; }
  double spacing(int lane) const { return spacing_[lane]; }
  double logVariance(int lane, double state) const {
    return anchor_[lane] + (state - middle_) * spacing_[lane];
  }
  // Positions count states from the middle one.
  Ruler ruler(int lane) const { return {anchor_[lane], spacing_[lane]}; }
  double statesFromMiddle(int lane, double logVariance) const {
    return (logVariance - anchor_[lane]) / spacing_[lane];
  }

 private:
  double centre_;
  int points_ = 0;
  int middle_ = 0;
  std::array<double, kLanes<V>> spacing_{};
  std::array<double, kLanes<V>> anchor_{};
};

}  // namespace volgrid
