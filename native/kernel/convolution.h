// The plain move as one short convolution, whose weights stay in registers.
//
// With k = t - s, a drift d(s) = d(0) - (1 - phi) s and its integral G,
// (k - d(s))^2 = phi k^2 - 2 G(t) + 2 G(s) + d(s)^2. So a weight is a factor of the source, times
// one of the target, times one of k alone. It serves where the drift keeps the band centred.
#pragma once

#include "../simd/buffer.h"
#include "gaussian.h"
#include "lattice.h"

namespace volgrid {

template <class V>
class Convolution {
 public:
  // `driftOf` takes a state.
  template <class DriftOf>
  Convolution(const LatticeGaussian<V>& shock, int points, const DriftOf& driftOf)
      : half_(largestLane(shock.reach) < kShort + 1 ? kShort : kLong),
        ofSource_(points),
        ofTarget_(points),
        scaled_(points + 4 * kLong) {
    const int middle = points / 2;
    const V atMiddle = driftOf(middle);
    const V phi = 1 + driftOf(middle + 1) - atMiddle;
    if (!kSingle<V> || anyAbove(broadcast<V>(kLeastPhi), phi)) return;
    for (int k = 0; k <= kLong; ++k)
      taps_[k] = exp2Of(-shock.curvature * phi * static_cast<Real<V>>(k * k));
    const auto serves = [&](int state) {
      const V drift = driftOf(state);
      const V rise = shock.curvature * (atMiddle + drift) * static_cast<Real<V>>(state - middle);
      if (anyAbove(magnitude(drift) + shock.reach, broadcast<V>(half_ + 1)) ||
          anyAbove(magnitude(rise), broadcast<V>(kLargestLog2Factor))) {
        return false;
      }
      const auto row = shock.row(drift);
      // What the band leaves out is shared among the rest.
      ofSource_[state] = row.at(0) * exp2Of(-rise) * (1 + row.at(half_ + 1) + row.at(-half_ - 1));
      ofTarget_[state] = exp2Of(rise);
      return true;
    };
    const Window room{std::max(half_, middle - kFarthest),
                      std::min(points - half_, middle + kFarthest)};
    served_ = {middle, middle};
    while (served_.end < room.end && room.contains(middle) && serves(served_.end)) ++served_.end;
    while (served_.size() > 0 && served_.begin > room.begin && serves(served_.begin - 1))
      --served_.begin;
  }

  // The targets that it would fill, or none if it cannot make this move.
  Window targetsOf(Window sources, Window wanted) const {
    const Window targets = Window{sources.begin - half_, sources.end + half_}.cutTo(wanted);
    const Window used = sources.joined(targets);
    return used.begin >= served_.begin && used.end <= served_.end ? targets : Window{};
  }

  void apply(Window sources, Window targets, const V* from, V scale, V* __restrict to) {
    const V* const ofSource = ofSource_.data();
    const V* const ofTarget = ofTarget_.data();
    convolve(
        sources, targets, [&](int state) { return from[state] * ofSource[state]; },
        [&](int target, V sum) { to[target] = sum * (ofTarget[target] * scale); });
  }

  template <class Take>
  void forEachMean(Window sources, const V* values, const Take& take) {
    convolve(
        {sources.begin - half_, sources.end + half_}, sources,
        [&](int state) { return values[state] * ofTarget_[state]; },
        [&](int source, V sum) { take(source, sum * ofSource_[source]); });
  }

 private:
  // Half the bands of the two single-precision tiers.
  static constexpr int kShort = 3;
  static constexpr int kLong = 7;
  static constexpr double kLeastPhi = 0.5;
  static constexpr double kLargestLog2Factor = 24;
  static constexpr int kFarthest = 64;

  template <int Half = kShort, class ValueOf, class Take>
  VOLGRID_INLINE void convolve(Window given, Window states, const ValueOf& valueOf,
                               const Take& take) {
    if constexpr (Half == kShort) {
      if (half_ == kLong) return convolve<kLong>(given, states, valueOf, take);
    }
    V* __restrict const scaled = scaled_.data() + 2 * kLong;
    // `states` reach at most one half beyond those given. A zero that the compiler cannot see, or
    // it calls memset, which is slow for so little.
    const V zero = taps_[0] * 0;
    for (int k = 0; k < 2 * Half; ++k) scaled[given.begin - 1 - k] = scaled[given.end + k] = zero;
#pragma GCC unroll 1
    for (int state = given.begin; state < given.end; ++state) scaled[state] = valueOf(state);
    V taps[Half + 1];  // NOLINT(modernize-avoid-c-arrays): a local copy can stay in registers
    for (int k = 0; k <= Half; ++k) taps[k] = taps_[k];
#pragma GCC unroll 1
    for (int state = states.begin; state < states.end; ++state) {
      V sum = scaled[state];
      for (int k = 1; k <= Half; ++k) sum += taps[k] * (scaled[state - k] + scaled[state + k]);
      take(state, sum);
    }
  }

  V taps_[kLong + 1]{};  // NOLINT(modernize-avoid-c-arrays): std::array would lose V's alignment
  int half_;
  Window served_;
  Buffer<V> ofSource_;
  Buffer<V> ofTarget_;
  Buffer<V> scaled_;
};

}  // namespace volgrid
