// A stress, in the form that the kernel conditions its paths on.
#pragma once

#include "copula.h"
#include "margin.h"

namespace volgrid {

// Sums of the assets' first shocks, as gains. None may follow from the others.
struct Stress {
  std::vector<double> loads;  // sum after sum
  std::vector<double> values;
};

// The forecast of an asset's first shock, as a gain.
struct FirstShock {
  double mean;
  double scale;
  double sd;
  const Margin* margin;
  double variance;  // of h
};

GivenMoves givenMoves(const Stress& stress, const std::vector<FirstShock>& shocks,
                      const JointRoot& root, const ShockTable& law);

}  // namespace volgrid
