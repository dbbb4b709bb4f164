// VaR and ES from the worst of many equally likely losses.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace volgrid {

// Where a level lies among the losses, the worst first.
struct Tail {
  std::size_t count;  // the VaR is the last of these
  std::size_t reach;  // losses this many places either side of it stand for the VaR

  Tail(double level, std::size_t paths)
      : count(std::max<std::size_t>(1, std::llround(level * static_cast<double>(paths)))),
        reach(std::min(count / 4, paths - count)) {}

  std::size_t end() const { return count + reach; }
  bool isNear(std::size_t rank) const { return rank + 1 + reach >= count && rank < end(); }
};

std::vector<Tail> tailsOf(const std::vector<double>& levels, std::size_t paths);

struct RankedLoss {
  float loss;
  std::uint32_t path;
};

// As many of the worst as the tails need. All are NaN if any path overflowed.
std::vector<RankedLoss> worstOf(const float* losses, std::size_t paths,
                                const std::vector<Tail>& tails);

struct TailRisk {
  double valueAtRisk;
  double expectedShortfall;
  double valueAtRiskError;
  double expectedShortfallError;
};

// Under heavy tails a price has no mean, and nor has a short position's loss. With a `logScale`,
// the ES is the loss at the tail's mean of log(1 + loss / logScale), as it is for one series.
TailRisk riskOf(const std::vector<RankedLoss>& worst, const Tail& tail, std::size_t paths,
                double logScale);

}  // namespace volgrid
