// The running averages of -slow and -range on a simulated path, where they feed on its own days.
// lib/model/averages.ts builds them from days that happened.
#pragma once

#include <cstddef>
#include <vector>

namespace volgrid {

constexpr std::size_t kMostAverages = 3;

struct Average {
  std::size_t regressor;  // whose value is 2 log(average)
  bool ofRange;           // else of the return's size
  double days;
  // Nothing in the data says what happens beyond these, and the feedback could run away there.
  double lowest;
  double highest;
  double usual;  // the regressor's mean in the past
};

// A simulated range takes the ratio of a past day whose innovation ranks within this share of its
// own.
constexpr double kNeighbouringShare = 0.05;

// The usual log variance is a mean of logs, and the mean variance lies above it.
constexpr double kTargetAboveUsual = 0.1;

// The averages take the reversion up within days. If it stayed as well, it would overshoot.
constexpr double kLevelPersistence = 0.8;

struct Memory {
  std::vector<Average> averages;  // each starts from its regressor on the first day simulated
  // Each is range / sqrt(scale^2 + y^2) on some day, in the order of that day's innovation.
  std::vector<double> rangeRatios;
  // Whether that scale is exp(v / 2), as in a market. The likelihood takes a range to say nothing
  // of h, so a series that is to follow it exactly has h at mu in the scale.
  bool rangesFollowState = false;
  // Each day takes the variance this share of the way to its usual level.
  double reversion = 0;
};

}  // namespace volgrid
