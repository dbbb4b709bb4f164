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
  // Never empty: what lies wholly outside leaves the nearest of its own states.
  Window cutTo(Window limit) const {
    const int first = std::clamp(limit.begin, begin, end - 1);
    return {first, std::clamp(limit.end, first + 1, end)};
  }
  // Never empty: what lies wholly off the lattice leaves its nearest state.
  Window within(int points) const { return Window{0, points}.cutTo(*this); }
};

// A window, and its place in a longer array.
struct TrailEntry {
  Window window;
  std::ptrdiff_t origin;
};

// All that the recursion carries from one day to the next.
struct Snapshot {
  double lag = 0;
  int firstState = 0;
  std::vector<double> predicted;
};

}  // namespace volgrid
