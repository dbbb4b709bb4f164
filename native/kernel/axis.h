// The states of one draw's log variance.
//
// The automatic axis is far wider than any series needs. That costs nothing, because the recursion
// only visits the window of states that hold probability.
#pragma once

#include <algorithm>

#include "../model/problem.h"

namespace volgrid {

struct Axis {
  // A wider spacing would miss the shape of the emission, however large sigma is.
  static constexpr double kWidestUnit = 0.45;
  // In log variance: thirteen orders of magnitude of volatility either way.
  static constexpr double kWidestReach = 60;
  static constexpr int kMostStatesEachSide = 8192;

  int points;
  int middle;
  double anchor;  // the log variance of the middle state
  double spacing;

  static Axis of(const Setting& setting, const Parameters& p) {
    const Grid& grid = setting.grid;
    if (!grid.automatic()) {
      return {grid.points, grid.points / 2, grid.midpoint(grid.points >> 1), grid.spacing()};
    }
    const double sd = p.stationarySd();
    const double spacing = setting.resolution.spacing * std::min(p.transitionSd(), kWidestUnit);
    const double reach = std::min(setting.resolution.reach * sd, kWidestReach);
    const int middle = static_cast<int>(std::min<double>(reach / spacing, kMostStatesEachSide)) + 1;
    // Draws anchored at the same value keep their probability in the same states.
    return {2 * middle + 1, middle, std::clamp(setting.centre, p.mu - sd, p.mu + sd), spacing};
  }

  double logVariance(double state) const { return anchor + (state - middle) * spacing; }
};

}  // namespace volgrid
