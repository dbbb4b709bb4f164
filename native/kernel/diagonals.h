// The plain move at one draw, stored by diagonals: each block of targets is a short sum of products
// with the sources, read one state further along each time.
#pragma once

#include "../simd/buffer.h"
#include "gaussian.h"

namespace volgrid {

template <class V>
class Diagonals {
 public:
  static constexpr int kWidth = kLanes<V>;

  // State s moves on average to atZero + phi s.
  Diagonals(const LatticeGaussian<V>& shock, int blocks, double atZero, double phi)
      : shock_(shock), atZero_(atZero), phi_(phi), rows_(blocks), padded_(blocks + 2 * kPadding) {}

  // Fills the blocks that can be reached, and returns them; or none, where the diagonals are too
  // many.
  template <class Combine>
  Window apply(Window sources, const V* from, double scale, V* to, const Combine& combine) {
    if (phi_ < kLeastPhi) return {};
    const double reach = shock_.reach[0];
    const double lowest = (atZero_ + phi_ * sources.begin * kWidth - reach) / kWidth;
    const double highest = (atZero_ + phi_ * (sources.end * kWidth - 1) + reach) / kWidth;
    if (!(lowest >= 0 && highest < static_cast<double>(rows_.size()))) return {};
    const Window targets{static_cast<int>(lowest), static_cast<int>(highest) + 1};
    Window read = sources;
    for (int block = targets.begin; block < targets.end; ++block) {
      if (rows_[block].window.size() == 0 && !build(block)) return {};
      const Window offsets = rows_[block].window;
      read = read.joined({block + (offsets.begin + kFarthest) / kWidth - kPadding + 1,
                          block + (offsets.end + kFarthest) / kWidth - kPadding + 3});
    }
    V* const padded = padded_.data() + kPadding;
    // A zero that the compiler cannot see, or it calls memset, which is slow for so little.
    const V zero = broadcast<V>(scale * 0);
#pragma GCC unroll 1
    for (int block = read.begin; block < read.end; ++block) {
      padded[block] = sources.contains(block) ? from[block] * scale : zero;
    }
    for (int block = targets.begin; block < targets.end; ++block) {
      const auto [offsets, origin] = rows_[block];
      const auto term = [&, first = weights_.data() + origin, begin = offsets.begin](int k) {
        V mass;
        std::memcpy(&mass, reinterpret_cast<const double*>(padded + block) + begin + k,
                    sizeof mass);
        return mass * first[k];
      };
      V even = zero;
      V odd = zero;
      for (int k = 0; k < offsets.size(); k += 2) {
        even = combine(even, term(k));
        odd = combine(odd, term(k + 1));
      }
      to[block] = combine(even, odd);
    }
    return targets;
  }

 private:
  static constexpr double kLeastPhi = 0.7;
  // Of a source from its target, in states.
  static constexpr int kFarthest = 96;
  static constexpr int kPadding = kFarthest / kWidth + 1;

  bool build(int block) {
    const V targets = fromLanes<V>([&](int lane) { return block * kWidth + lane; });
    const V nearest = (targets - atZero_) / phi_ - targets;
    const double reach = shock_.reach[0] / phi_;
    const double below = std::floor(largestLane(reach - nearest));
    const double above = std::floor(largestLane(reach + nearest));
    if (!(std::abs(below) < kFarthest && std::abs(above) < kFarthest - 2)) return false;
    Window offsets{-static_cast<int>(below), static_cast<int>(above) + 1};
    offsets.end += offsets.size() % 2;
    rows_[block] = {offsets, used_};
    weights_.grow(used_ + offsets.size());
    for (int offset = offsets.begin; offset < offsets.end; ++offset) {
      const V sources = targets + static_cast<double>(offset);
      weights_[used_++] = shock_.row(atZero_ + phi_ * sources - targets).at(0);
    }
    return true;
  }

  LatticeGaussian<V> shock_;
  double atZero_;
  double phi_;
  std::vector<TrailEntry>
      rows_;  // the offsets of each block's sources, and where its weights start
  Buffer<V> weights_;
  Buffer<V> padded_;
  std::ptrdiff_t used_ = 0;
};

}  // namespace volgrid
