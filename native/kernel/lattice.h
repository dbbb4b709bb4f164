// The states of the log variance. Lanes share the state numbers; each has its own spacing.
//
// The automatic lattice is far wider than any series needs. That costs nothing, because the
// recursion only visits the window of states that hold probability.
#pragma once

#include "../model/dynamics.h"

namespace volgrid {

// A wider spacing would miss the shape of the emission, however large sigma is.
constexpr double kWidestUnit = 0.45;
// In log variance: thirteen orders of magnitude of volatility either way.
constexpr double kWidestReach = 60;
constexpr int kMostStatesEachSide = 8192;

template <class V>
class Lattice {
 public:
  Lattice(const Setting& setting, const Parameters* draws) : centre_(setting.centre) {
    const Grid& grid = setting.grid;
    if (grid.automatic()) {
      for (int lane = 0; lane < kLanes<V>; ++lane) {
        const Parameters& p = draws[lane];
        const double sd = p.stationarySd();
        spacing_[lane] = setting.resolution.spacing * std::min(p.transitionSd(), kWidestUnit);
        // Lanes anchored at the same value keep their probability in the same states.
        anchor_[lane] = std::clamp(centre_, p.mu - sd, p.mu + sd);
        const double reach = std::min(setting.resolution.reach * sd, kWidestReach);
        const double states = std::min<double>(reach / spacing_[lane], kMostStatesEachSide);
        middle_ = std::max(middle_, static_cast<int>(states) + 1);
      }
      points_ = 2 * middle_ + 1;
    } else {
      points_ = grid.points;
      middle_ = points_ / 2;
      spacing_.fill(grid.spacing());
      anchor_.fill(grid.midpoint(middle_));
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
