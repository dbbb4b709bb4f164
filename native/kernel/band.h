// Rows of normal weights whose centres change from day to day, so that none can be kept.
#pragma once

#include "../simd/buffer.h"
#include "../simd/several.h"
#include "gaussian.h"

namespace volgrid {

template <class V>
class MovingBand {
 public:
  // Moves end from `targets.begin` to before `targets.end`, and sources are `stride` states apart.
  MovingBand(const LatticeGaussian<V>& shock, int sources, int stride, Window targets)
      : shock_(shock),
        peak_(1 / shock_.integral),
        ripple_(2 * peak_ *
                exp2Of(static_cast<Real<V>>(-kPi * kPi * kLog2E * kLog2E) / shock_.curvature)),
        stride_(stride),
        targets_(targets),
        curvature_(largestLane(shock_.curvature)),
        reach_(largestLane(shock_.reach)),
        offsets_(sources + kOverrun),
        ratios_(sources + kOverrun),
        firstPowers_(sources + kOverrun),
        bases_(sources) {}

  const LatticeGaussian<V>& shock() const { return shock_; }

  // Of one source, in moves. One that takes an exponential counts as three.
  double cost() const {
    return std::min(2 * halfBand_ + 1, targets_.size()) * (byRecurrence_ ? 1.0 : 3.0);
  }

  // moveOf(source, position) is the expected move, in states, and `first` is the first source's
  // position. Returns the states that can be reached.
  template <class MoveOf>
  __attribute__((noinline)) Window prepare(Window sources, V first, const MoveOf moveOf) {
    const V step = broadcast<V>(stride_);
    const V beyondLattice = broadcast<V>(2.0 * targets_.size());
    V farthest{};
    V* __restrict const offsets = offsets_.data();
    int* __restrict const baseOf = bases_.data();
    const int stride = stride_;
    V position = first;
    Window bases{std::numeric_limits<int>::max(), std::numeric_limits<int>::min()};
#pragma GCC unroll 1
    for (int source = sources.begin; source < sources.end; ++source, position += step) {
      const V move = minimum(maximum(moveOf(source, position), -beyondLattice), beyondLattice);
      const Real<V> whole = rounded<V>(move)[kSingle<V> ? 0 : kLanes<V> / 2];
      const int base = baseOf[source] = stride * source + static_cast<int>(whole);
      bases = {std::min(bases.begin, base), std::max(bases.end, base + 1)};
      offsets[source] = move - whole;
      farthest = maximum(farthest, magnitude(move - whole));
    }
    const double spread = spread_ = largestLane(farthest);
    halfBand_ = static_cast<int>(reach_ + spread);
    byRecurrence_ =
        curvature_ <= kSharpestForRecurrence &&
        curvature_ * (halfBand_ + spread) * (halfBand_ + spread) < kExponentBias<V> - kSpareBits;
    const Window reached{bases.begin - halfBand_, bases.end + halfBand_};
    uncut_ = reached.begin >= targets_.begin && reached.end <= targets_.end;
    return targets_.cutTo(reached);
  }

  // It comes between prepare() and forEachMove().
  void startRows(Window sources) {
    if (byRecurrence_) startRecurrences(sources);
  }

  // These two serve a narrow band in place of forEachMove(), and say whether they could.
  // Adds each source's mass to every state that it can reach.
  bool scatter(Window sources, const V* from, V scale, V* __restrict to) {
    return withNarrowRows(sources, [&](auto half, const V* taper, int source, V ratio, V first) {
      // Two chains, because each multiplication waits for the one before.
      const V squared = ratio * ratio;
      V power = first * (from[source] * scale);
      V nextPower = power * ratio;
      V* const row = to + bases_[source];
      for (int k = -half; k < half; k += 2, power *= squared, nextPower *= squared) {
        row[k] += power * taper[k < 0 ? -k : k];
        row[k + 1] += nextPower * taper[k < -1 ? -k - 1 : k + 1];
      }
      row[half] += power * taper[half];
    });
  }

  // Calls take(source, the mean of `values` over its moves).
  template <class Take>
  bool gather(Window sources, const V* values, const Take& take) {
    return withNarrowRows(sources, [&](auto half, const V* taper, int source, V ratio, V first) {
      const V* const row = values + bases_[source];
      V sum{};
      for (int k = half; k >= -half; --k) sum = sum * ratio + row[k] * taper[k < 0 ? -k : k];
      take(source, sum * first);
    });
  }

  template <class Visit>
  VOLGRID_INLINE void forEachMove(int source, const Visit& visit, V mass = broadcast<V>(1)) const {
    const int base = bases_[source];
    const int first = std::max(-halfBand_, targets_.begin - base);
    const int last = std::min(halfBand_, targets_.end - 1 - base);
    if (!byRecurrence_) {
      const auto row = shock_.row(offsets_[source]);
      for (int k = first; k <= last; ++k) visit(base + k, mass * row.at(k));
      return;
    }
    const V ratio = ratios_[source];
    const V twoSteps = ratio * ratio;
    const V* const taper = &taper_[tapered_];
    V power = firstPowers_[source] * mass;
    for (int k = -halfBand_; k < first; ++k) power *= ratio;
    // Two chains, because each multiplication waits for the one before.
    V nextPower = power * ratio;
    int k = first;
    for (; k < last; k += 2) {
      visit(base + k, power * taper[k]);
      visit(base + k + 1, nextPower * taper[k + 1]);
      power *= twoSteps;
      nextPower *= twoSteps;
    }
    if (k == last) visit(base + k, power * taper[k]);
  }

 private:
  // A spacing of 1.5 SDs, or 1.07: up to here a row's sum is right to 3e-7, or 1e-10.
  static constexpr double kSharpestForRecurrence = kSingle<V> ? 1.63 : 0.83;
  // Binary orders of magnitude kept clear of overflow, for the factors that multiply a power.
  static constexpr int kSpareBits = 8;
  static constexpr int kWidestNarrow = 8;
  // A narrow row's powers then leave room for the least probability that is kept.
  static constexpr double kLargestLog2Ratio = 3.5;
  // With p = 1 - 4 x^2, cos(pi x) is p (1 - this + this p) to 0.001.
  static constexpr auto kCosineBend = static_cast<Real<V>>(0.224);

  template <int Half = 3, class Use>
  VOLGRID_INLINE bool withNarrowRows(Window sources, const Use& use) {
    if constexpr (!kSingle<V> || Half > kWidestNarrow) {
      return false;
    } else {
      if (halfBand_ != Half) return withNarrowRows<Half + 1>(sources, use);
      if (!byRecurrence_ || !uncut_ || 2 * curvature_ * spread_ > kLargestLog2Ratio) return false;
      if (Half > tapered_) extendTaper();
      V taper[Half + 1];  // NOLINT(modernize-avoid-c-arrays): a local copy can stay in registers
      for (int k = 0; k <= Half; ++k) taper[k] = taper_[tapered_ + k];
      using Many = Several<V>;
      const Many slope = Many::all(shock_.curvature * static_cast<Real<V>>(kLn2 / 2));
      V* const offsets = offsets_.data();
      Many::clearAfter(offsets + sources.end);
      V* __restrict const ratios = ratios_.data();
      V* __restrict const firstPowers = firstPowers_.data();
#pragma GCC unroll 1
      for (int first = sources.begin; first < sources.end; first += Many::kCount) {
        // The ratio's fourth root, by Taylor's series.
        const Many x = slope * Many::load(offsets + first);
        Many root = Many::all(broadcast<V>(1.0 / 720));
        for (const double term : {1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0})
          root = root.timesPlus(x, broadcast<V>(term));
        const Many ratio = (root * root) * (root * root);
        // Summing so short a row is cheaper than knowing its sum, and takes up every common factor.
        Many sum = Many::all(taper[Half]);
        for (int k = Half - 1; k >= -Half; --k) sum = sum.timesPlus(ratio, taper[k < 0 ? -k : k]);
        ratio.store(ratios + first);
        sum.inverse().store(firstPowers + first);
      }
#pragma GCC unroll 1
      for (int source = sources.begin; source < sources.end; ++source) {
        use(std::integral_constant<int, Half>(), taper, source, ratios[source],
            firstPowers[source]);
      }
      return true;
    }
  }

  // A row sums to integral (1 + 2 exp(-2 pi^2 sd^2) cos(2 pi offset)); a rough cosine is enough.
  V inverseSum(V offset) const {
    const V nearest = offset - rounded(offset);
    const V parabola = 1 - 4 * nearest * nearest;
    const V halfAngle = parabola * ((1 - kCosineBend) + kCosineBend * parabola);
    return peak_ - ripple_ * (2 * halfAngle * halfAngle - 1);
  }

  // 2^(-c (k - f)^2) = 2^(-c f^2) (2^(2 c f))^k 2^(-c k^2): two exponentials serve a whole row.
  void startRecurrences(Window sources) {
    if (halfBand_ > tapered_) extendTaper();
    const V twiceFirst = broadcast<V>(-2 * halfBand_);
    for (int source = sources.begin; source < sources.end; ++source) {
      const V offset = offsets_[source];
      const V slope = shock_.curvature * offset;
      const V firstPower = exp2Of(slope * (twiceFirst - offset)) * inverseSum(offset);
      ratios_[source] = exp2Of(slope + slope);
      firstPowers_[source] = firstPower;
    }
  }

  void extendTaper() {
    tapered_ = halfBand_;
    taper_.grow(2 * static_cast<std::size_t>(tapered_) + 1);
    for (int k = -tapered_; k <= tapered_; ++k) {
      const auto distance = static_cast<Real<V>>(k);
      taper_[tapered_ + k] = exp2Of(-shock_.curvature * (distance * distance));
    }
  }

  LatticeGaussian<V> shock_;
  V peak_;
  V ripple_;
  int stride_;
  Window targets_;
  double curvature_;
  double reach_;
  double spread_ = 0;
  int halfBand_ = 0;
  int tapered_ = 0;
  bool byRecurrence_ = false;
  bool uncut_ = false;
  Buffer<V> taper_;
  Buffer<V> offsets_;
  Buffer<V> ratios_;
  Buffer<V> firstPowers_;
  std::vector<int> bases_;
};

}  // namespace volgrid
