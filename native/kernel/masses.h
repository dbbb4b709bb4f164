// A distribution over a window of states.
#pragma once

#include <cstdint>

#include "window.h"

namespace volgrid {

// In states.
constexpr double kFarthestShift = 1 << 16;

struct Masses {
  Window window;
  std::vector<double> values;

  explicit Masses(Window states = {}) : window(states), values(states.size()) {}
  double& operator[](int state) { return values[state - window.begin]; }
  double at(int state) const { return window.contains(state) ? values[state - window.begin] : 0; }
  void normalise();
  // In states, for masses that sum to one.
  double sd() const;
  // Evenly spread, in an order of which any first part is evenly spread too.
  std::vector<double> sampleStates(std::size_t count, std::uint32_t seed) const;
  // The same smooth density, moved up by any number of states.
  Masses shifted(double states) const;
};

}  // namespace volgrid
