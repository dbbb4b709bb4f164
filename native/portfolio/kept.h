// Paths do not depend on the book, so the latest are kept for the next book that asks for them.
#pragma once

#include <mutex>

#include "../risk/tally.h"
#include "market.h"

namespace volgrid {

struct Keeping {
  double market;     // the same number stands for the same fit
  double mostBytes;  // of all that is kept in the process
};

// An empty tally for an asset's gains.
Tally tallyFor(const MarketPlan& plan, std::size_t asset);

class KeptPaths {
 public:
  // Those of an earlier call, or new ones. Nothing if there is no room.
  static std::shared_ptr<const KeptPaths> of(const MarketPlan& plan, const Keeping& keeping,
                                             const Work& work);
  static void forget(double market);

  KeptPaths(const MarketPlan& plan, const Work& work);

  // Laid out as a JointDay's, from this path on.
  const float* gains(std::size_t step, std::size_t path) const {
    return gains_.get() + placeOf(step, path);
  }
  // It is counted when it is first wanted.
  const Tally& tally(std::size_t step, std::size_t asset) const;
  // The SD of each asset's first shock.
  const std::vector<double>& sizes() const { return sizes_; }

 private:
  std::size_t placeOf(std::size_t step, std::size_t path) const {
    return (step * blocks_ + path / kJointBlock) * assets_ * kJointBlock + path % kJointBlock;
  }

  std::size_t assets_;
  std::size_t paths_;
  std::size_t blocks_;
  std::shared_ptr<float> gains_;
  mutable std::vector<Tally> tallies_;
  mutable std::vector<std::once_flag> counted_;
  std::vector<double> sizes_;
};

}  // namespace volgrid
