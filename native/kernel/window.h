// The run of states that hold probability.
#pragma once

#include <algorithm>
#include <vector>

namespace volgrid {

struct Window {
  int begin = 0;
  int end = 0;

  int size() const { return end - begin; }
  bool contains(int state) const { return state >= begin && state < end; }
  Window joined(Window other) const {
    return {std::min(begin, other.begin), std::max(end, other.end)};
  }
  // Never empty: what lies wholly off the lattice leaves its nearest state.
  Window within(int points) const {
    const int first = std::clamp(begin, 0, points - 1);
    return {first, std::clamp(end, first + 1, points)};
  }
};

// All that the recursion carries from one day to the next.
struct Snapshot {
  double lag = 0;
  int firstState = 0;
  std::vector<double> predicted;
};

}  // namespace volgrid
