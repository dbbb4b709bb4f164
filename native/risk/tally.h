// Simulated values, counted in bins that are 1% wide. Counts add up in any order, so threads cannot
// change a result; and within a bin the error is far below that of the simulation.
#pragma once

#include <cstdint>
#include <vector>

#include "risk.h"

namespace volgrid {

// Sums of the values less the tally's centre.
struct Moments {
  double sum = 0;
  double squares = 0;

  Moments& operator+=(const Moments& other) {
    sum += other.sum;
    squares += other.squares;
    return *this;
  }
};

class Tally {
 public:
  static constexpr std::size_t kBytes = 20'480;

  // Bins are narrowest at the centre, and stop narrowing well within `spread` of it.
  Tally(double centre, double spread);

  Moments add(const float* values, std::size_t count);
  void merge(const Tally& other);
  // The values are multiplied by `unit`. Every figure is NaN if one of them overflowed.
  ReturnSummary summarise(const Moments& moments, double unit, const RiskPlan& plan) const;
  // For values that are gains: the one at the mean logarithm of the highest `level` of them.
  double gainAtMeanLog(double level) const;

 private:
  // Goes in from one end until it has passed this share. `visit` takes a bin's middle and its
  // share.
  template <class Visit>
  double walk(double share, bool fromAbove, const Visit& visit) const;
  double edge(int bin) const;

  float centre_;
  float width_;
  double total_ = 0;
  std::vector<std::uint32_t> counts_;
};

}  // namespace volgrid
