// The two kinds of move from one day's log variance to the next.
//
// Each has prepare(), which returns the window that can be reached; forEachMove(), which visits
// the moves out of one state; and apply(), which carries a whole distribution forward.
#pragma once

#include "../simd/buffer.h"
#include "gaussian.h"
#include "lattice.h"

namespace volgrid {

// The expected move from each state of a lattice, in states.
template <class V>
class Drift {
 public:
  Drift(const Lattice<V>& lattice, const Parameters* draws)
      : dynamics_(draws, [&](int lane) { return lattice.ruler(lane); }),
        middle_(lattice.middle()) {}

  V from(int state) const { return dynamics_.reversion(positionOf(state)); }
  V from(int state, V score) const { return dynamics_.move(positionOf(state), score); }

 private:
  V positionOf(int state) const { return static_cast<Real<V>>(state - middle_) - V{}; }

  Dynamics<V> dynamics_;
  int middle_;
};

// h' ~ N(mu + phi (h - mu), sigma^2). The same every day, so rows are kept from their first use.
template <class V>
class PlainTransition {
 public:
  // Neighbouring states are stored together, and share each load and store of a target.
  static constexpr int kGroup = 4;

  PlainTransition(const Lattice<V>& lattice, const Parameters* draws, double band)
      : drift_(lattice, draws),
        shock_(band, [&](int lane) { return draws[lane].sigma / lattice.spacing(lane); }),
        points_(lattice.points()),
        groups_(points_ / kGroup + 1) {}

  Window prepare(Window sources) {
    const int first = sources.begin / kGroup;
    const int last = (sources.end - 1) / kGroup;
    if (first < built_.begin || last >= built_.end) {
      built_ = built_.size() == 0 ? Window{first, last + 1} : built_.joined({first, last + 1});
      for (int group = built_.begin; group < built_.end; ++group) {
        if (groups_[group].targets.size() == 0) build(group);
      }
    }
    // Each lane's centre is linear in the state, so the extremes lie at the ends.
    return groups_[first].targets.joined(groups_[last].targets);
  }

  template <class Visit>
  void forEachMove(int source, const Visit& visit) const {
    const Group& group = groups_[source / kGroup];
    const V* weight = &weights_[group.offset + source % kGroup];
    for (int target = group.targets.begin; target < group.targets.end; ++target, weight += kGroup) {
      visit(target, *weight);
    }
  }

  void apply(Window sources, const V* from, V scale, V* __restrict to) const {
    for (int first = sources.begin / kGroup * kGroup; first < sources.end; first += kGroup) {
      V mass[kGroup];  // NOLINT(modernize-avoid-c-arrays): std::array would lose V's alignment
      for (int k = 0; k < kGroup; ++k) {
        mass[k] = sources.contains(first + k) ? from[first + k] * scale : V{};
      }
      const Group group = groups_[first / kGroup];
      const V* weight = &weights_[group.offset];
      for (int target = group.targets.begin; target < group.targets.end; ++target) {
        V sum = to[target];
        for (const V& share : mass) sum += share * *weight++;
        to[target] = sum;
      }
    }
  }

 private:
  struct Group {
    Window targets;
    std::ptrdiff_t offset = 0;
  };

  void build(int group) {
    const int first = group * kGroup;
    const int last = first + kGroup - 1;
    const Window targets = shock_.span(drift_.from(first), first)
                               .joined(shock_.span(drift_.from(last), last))
                               .within(points_);
    groups_[group] = {targets, used_};
    used_ += std::ptrdiff_t{kGroup} * targets.size();
    weights_.grow(used_);
    for (int source = first; source <= last; ++source) {
      const auto row = shock_.row(drift_.from(source));
      V* weight = &weights_[groups_[group].offset + source - first];
      for (int target = targets.begin; target < targets.end; ++target, weight += kGroup) {
        *weight = row.at(target - source);
      }
    }
  }

  Drift<V> drift_;
  LatticeGaussian<V> shock_;
  int points_;
  Window built_;
  std::vector<Group> groups_;
  Buffer<V> weights_;
  std::ptrdiff_t used_ = 0;
};

// h' ~ N(mu + phi (h - mu) + sigma rho q, sigma^2 (1 - rho^2)). The centre moves with the day's
// return, and the band moves with it.
template <class V>
class LeverageTransition {
 public:
  LeverageTransition(const Lattice<V>& lattice, const Parameters* draws, double band)
      : drift_(lattice, draws),
        shock_(band, [&](int lane) { return draws[lane].transitionSd() / lattice.spacing(lane); }),
        peak_(1 / shock_.integral),
        ripple_(2 * peak_ *
                exp2Of(static_cast<Real<V>>(-kPi * kPi * kLog2E * kLog2E) / shock_.curvature)),
        points_(lattice.points()),
        curvature_(largestLane(shock_.curvature)),
        reach_(largestLane(shock_.reach)),
        offsets_(points_),
        ratios_(points_),
        firstPowers_(points_),
        bases_(points_) {}

  Window prepare(Window sources, const V* scores) {
    const double beyondLattice = 2.0 * points_;
    V farthest{};
    Window bases{std::numeric_limits<int>::max(), std::numeric_limits<int>::min()};
    for (int source = sources.begin; source < sources.end; ++source) {
      const V move = limited(drift_.from(source, scores[source]), beyondLattice);
      const Real<V> whole = laneOf(rounded(move), 0);
      const int base = source + static_cast<int>(whole);
      bases_[source] = base;
      bases = bases.joined({base, base + 1});
      offsets_[source] = move - whole;
      farthest = maximum(farthest, magnitude(move - whole));
    }
    const double spread = largestLane(farthest);
    halfBand_ = static_cast<int>(reach_ + spread);
    byRecurrence_ =
        curvature_ <= kSharpestForRecurrence &&
        curvature_ * (halfBand_ + spread) * (halfBand_ + spread) < kExponentBias<V> - kSpareBits;
    if (byRecurrence_) startRecurrences(sources);
    return Window{bases.begin - halfBand_, bases.end + halfBand_}.within(points_);
  }

  template <class Visit>
  __attribute__((always_inline)) void forEachMove(int source, const Visit& visit,
                                                  V mass = broadcast<V>(1)) const {
    const int base = bases_[source];
    const int first = std::max(-halfBand_, -base);
    const int last = std::min(halfBand_, points_ - 1 - base);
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

  void apply(Window sources, const V* from, V scale, V* __restrict to) const {
    for (int source = sources.begin; source < sources.end; ++source) {
      forEachMove(source, Accumulate{to}, from[source] * scale);
    }
  }

 private:
  // A spacing of 1.35 SDs: up to here the first Fourier term gives a row's sum to 1e-7.
  static constexpr double kSharpestForRecurrence = 1.32;
  // Binary orders of magnitude kept clear of overflow, for the factors that multiply a power.
  static constexpr int kSpareBits = 8;
  // With p = 1 - 4 x^2, cos(pi x) is p (1 - this + this p) to 0.001.
  static constexpr auto kCosineBend = static_cast<Real<V>>(0.224);

  struct Accumulate {
    V* to;
    void operator()(int target, V mass) const { to[target] += mass; }
  };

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

  Drift<V> drift_;
  LatticeGaussian<V> shock_;
  V peak_;
  V ripple_;
  int points_;
  double curvature_;
  double reach_;
  int halfBand_ = 0;
  int tapered_ = 0;
  bool byRecurrence_ = false;
  Buffer<V> taper_;
  Buffer<V> offsets_;
  Buffer<V> ratios_;
  Buffer<V> firstPowers_;
  std::vector<int> bases_;
};

}  // namespace volgrid
