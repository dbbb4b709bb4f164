// The two kinds of move from one day's log variance to the next.
//
// Each has apply(), which carries a distribution forward and returns the states that it
// reaches; and forEachMean(), the backward step, which calls take(source, the mean of `values` over
// its moves).
#pragma once

#include "band.h"
#include "convolution.h"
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
  V positionOf(int state) const { return static_cast<Real<V>>(state - middle_) - V{}; }
  const Dynamics<V>& dynamics() const { return dynamics_; }

 private:
  Dynamics<V> dynamics_;
  int middle_;
};

template <class V>
inline void clear(Window states, V* values, V anyFinite) {
  // A zero that the compiler cannot see, or it calls memset, which is slow for so little.
  const V zero = anyFinite * 0;
  for (int state = states.begin; state < states.end; ++state) values[state] = zero;
}

// h' ~ N(mu + phi (h - mu), sigma^2). The same every day, so rows are kept from their first use.
template <class V>
class PlainTransition {
 public:
  // Neighbouring states are stored together, and share each load and store of a target.
  static constexpr int kGroup = 4;

  PlainTransition(const Lattice<V>& lattice, const Parameters* draws, double band)
      : drift_(lattice, draws),
        shock_(shockOf(lattice, draws, std::max(band, kLeastBand))),
        convolution_(shockOf(lattice, draws, band), lattice.points(),
                     [&](int state) { return drift_.from(state); }),
        points_(lattice.points()),
        cost_(std::min<double>(2 * largestLane(shockOf(lattice, draws, band).reach) + 1, points_)),
        groups_(points_ / kGroup + 1) {}

  // Of one source, in moves.
  double cost() const { return cost_; }

  template <class Take>
  void forEachMean(Window sources, const V* values, const Take& take) {
    if (convolution_.targetsOf(sources, {0, points_}).size() > 0) {
      convolution_.forEachMean(sources, values, take);
      return;
    }
    prepare(sources);
    for (int source = sources.begin; source < sources.end; ++source) {
      const Group& group = groups_[source / kGroup];
      const V* weight = &weights_[group.offset + source % kGroup];
      V sum{};
      for (int target = group.targets.begin; target < group.targets.end;
           ++target, weight += kGroup) {
        sum += *weight * values[target];
      }
      take(source, sum);
    }
  }

  Window apply(Window sources, const V* from, V scale, V* __restrict to) {
    if (const Window targets = convolution_.targetsOf(sources, {0, points_}); targets.size() > 0) {
      convolution_.apply(sources, targets, from, scale, to);
      return targets;
    }
    const Window wanted = prepare(sources);
    clear(wanted, to, scale);
    for (int first = sources.begin / kGroup * kGroup; first < sources.end; first += kGroup) {
      V mass[kGroup];  // NOLINT(modernize-avoid-c-arrays): std::array would lose V's alignment
      for (int k = 0; k < kGroup; ++k) {
        mass[k] = sources.contains(first + k) ? from[first + k] * scale : V{};
      }
      const Group group = groups_[first / kGroup];
      const int begin = std::max(group.targets.begin, wanted.begin);
      const int end = std::min(group.targets.end, wanted.end);
      const V* weight = weights_.data() + group.offset + kGroup * (begin - group.targets.begin);
      for (int target = begin; target < end; ++target) {
        V sum = to[target];
        for (const V& share : mass) sum += share * *weight++;
        to[target] = sum;
      }
    }
    return wanted;
  }

 private:
  // The stored rows lose what lies beyond their band, where the convolution's make up for it.
  static constexpr double kLeastBand = 5;

  static LatticeGaussian<V> shockOf(const Lattice<V>& lattice, const Parameters* draws,
                                    double band) {
    return {band, [&](int lane) { return draws[lane].sigma / lattice.spacing(lane); }};
  }

  struct Group {
    Window targets;
    std::ptrdiff_t offset = 0;
  };

  // Returns the states that can be reached.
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
  Convolution<V> convolution_;
  int points_;
  double cost_;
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
        band_({band, [&](int lane) { return draws[lane].transitionSd() / lattice.spacing(lane); }},
              lattice.points(), 1, {0, lattice.points()}) {}

  double cost() const { return band_.cost(); }

  template <class Take>
  void forEachMean(Window sources, const V* scores, const V* values, const Take& take) {
    place(sources, scores);
    if (band_.gather(sources, values, take)) return;
    band_.startRows(sources);
    for (int source = sources.begin; source < sources.end; ++source) {
      V sum{};
      band_.forEachMove(source, [&](int target, V weight) { sum += weight * values[target]; });
      take(source, sum);
    }
  }

  Window apply(Window sources, const V* scores, const V* from, V scale, V* __restrict to) {
    const Window targets = place(sources, scores);
    clear(targets, to, scale);
    if (!band_.scatter(sources, from, scale, to)) {
      band_.startRows(sources);
      for (int source = sources.begin; source < sources.end; ++source) {
        band_.forEachMove(source, Accumulate{to}, from[source] * scale);
      }
    }
    return targets;
  }

 private:
  Window place(Window sources, const V* scores) {
    return band_.prepare(sources, drift_.positionOf(sources.begin),
                         [dynamics = drift_.dynamics(), scores](int source, V position) {
                           return dynamics.move(position, scores[source]);
                         });
  }

  struct Accumulate {
    V* to;
    void operator()(int target, V mass) const { to[target] += mass; }
  };

  Drift<V> drift_;
  MovingBand<V> band_;
};

}  // namespace volgrid
