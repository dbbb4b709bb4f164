// A distribution of the log variance on an even grid, summed over parameter draws.
#pragma once

#include <vector>

#include "../kernel/window.h"
#include "../model.h"

namespace volgrid {

// The mean of h, then the mean, 2.5%, 50% and 97.5% points of exp(h / 2).
constexpr int kSummarySize = 5;

struct Masses {
  Window window;
  std::vector<double> values;

  explicit Masses(Window states = {}) : window(states), values(states.size()) {}
  double& operator[](int state) { return values[state - window.begin]; }
  double at(int state) const { return window.contains(state) ? values[state - window.begin] : 0; }
  void normalise();
};

// Writes the summary of the parts' equal mixture.
void summarise(const std::vector<const Masses*>& parts, const Grid& grid, double* summary);

// One lattice that is fine and wide enough for all the problem's draws, unless it names a grid.
Setting onCommonGrid(const Problem& problem);

}  // namespace volgrid
