// The moments of sqrt(1 + u^2) that skew needs. Its excess over |u| is bounded and smooth, so only
// that is integrated; the family has the moments of |u| itself.
#pragma once

#include <array>
#include <functional>

#include "families.h"

namespace volgrid {

// E sqrt(1 + u^2). It is infinite if u has no mean.
double meanHypotenuse(const Family& family, double nu);

// E[sqrt(1 + u^2) - u; u > z] for z >= 0, from a table in asinh(z).
class TailExcess {
 public:
  explicit TailExcess(const std::function<double(double)>& density);

  double at(double z) const;

 private:
  static constexpr int kStepsPerUnit = 24;
  // To z = 550, past which the excess is two millionths of the tail's own moment.
  static constexpr int kSteps = 7 * kStepsPerUnit;

  std::array<double, kSteps + 1> values_{};
  std::array<double, kSteps + 1> slopes_{};  // for each step
};

}  // namespace volgrid
