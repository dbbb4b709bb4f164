// The scaled forward recursion with a draw in each lane: observe() a return, then advance() a day.
#pragma once

#include "emission.h"
#include "transition.h"

namespace volgrid {

// Without the states at either end that hold next to nothing in any lane.
template <class V>
inline Window trimmed(Window kept, const V* mass, V total, const Resolution& resolution) {
  const V lowerCut = total * static_cast<Real<V>>(resolution.lowerCut);
  const V upperCut = total * static_cast<Real<V>>(resolution.upperCut);
  while (kept.size() > 1 && !anyAbove(mass[kept.begin], lowerCut)) ++kept.begin;
  while (kept.size() > 1 && !anyAbove(mass[kept.end - 1], upperCut)) --kept.end;
  return kept;
}

template <class V>
class Forward {
 public:
  using Evidence = typename Emission<V>::Evidence;

  Forward(const Setting& setting, const Parameters* draws, double y0)
      : draws_(draws),
        resolution_(setting.resolution),
        lattice_(setting, draws),
        emission_(*setting.family, lattice_, draws),
        plain_(lattice_, draws, resolution_.band),
        leverage_(lattice_, draws, resolution_.band),
        predicted_(lattice_.points() + kOverrun),
        weights_(lattice_.points() + kOverrun) {
    start(y0);
  }

  const Lattice<V>& lattice() const { return lattice_; }
  Window window() const { return window_; }
  // What a shift of the mean must be multiplied by.
  double inverseUnit() const { return emission_.inverseUnit(); }
  double lag() const { return lag_; }
  const V* predicted() const { return predicted_.data(); }
  V filtered(int state) const { return weights_[state] * inverseTotal_; }
  // The work for each state on the last day, in multiply-adds: about seven for its density, and
  // then those of its transitions.
  double costOfState() const { return 7 + (scores_ != nullptr ? leverage_.cost() : plain_.cost()); }
  // The day's normal scores if they steer the next move, else null.
  const V* scores() const { return scores_; }

  // From the stationary distribution.
  void start(double lag) {
    const Parameters* const draws = draws_;
    lag_ = lag;
    const LatticeGaussian<V> stationary(
        std::sqrt(-2 * std::log(resolution_.upperCut)),
        [&](int lane) { return draws[lane].stationarySd() / lattice_.spacing(lane); });
    const V centre =
        fromLanes<V>([&](int lane) { return lattice_.statesFromMiddle(lane, draws[lane].mu); });
    window_ = stationary.span(centre, lattice_.middle()).within(lattice_.points());
    const auto row = stationary.row(centre);
    for (int state = window_.begin; state < window_.end; ++state) {
      predicted_[state] = row.at(state - lattice_.middle());
    }
  }

  // A total of kTiny or less means that a lane has no probability left on the lattice.
  Evidence observe(double y, const Shift<V>& shift) {
    Evidence evidence{V{}, V{}};
    if (std::isnan(y)) {
      for (int state = window_.begin; state < window_.end; ++state) {
        weights_[state] = predicted_[state];
        evidence.total += predicted_[state];
      }
      scores_ = nullptr;
    } else {
      Several<V>::clearAfter(&predicted_[window_.end]);
      evidence = emission_.weigh(y, lag_, shift, window_, predicted_.data(), weights_.data());
      scores_ = emission_.scores();
    }
    lag_ = lagAfter(y);
    evidence.total = maximum(evidence.total, broadcast<V>(kTiny<V>));
    total_ = evidence.total;
    inverseTotal_ = 1 / total_;
    return evidence;
  }

  // Keeps the states that hold probability.
  void advance() {
    trim(weights_.data(), total_);
    const V* const from = weights_.data();
    V* const to = predicted_.data();
    // A missing return has no scores, so even a leverage model then makes a plain move.
    window_ = scores_ != nullptr ? leverage_.apply(window_, scores_, from, inverseTotal_, to)
                                 : plain_.apply(window_, from, inverseTotal_, to);
    trim(to, broadcast<V>(1));
  }

  // The backward step, for a day with these scores.
  template <class Take>
  void forEachMean(Window sources, const V* scores, const V* values, const Take& take) {
    if (scores != nullptr) {
      leverage_.forEachMean(sources, scores, values, take);
    } else {
      plain_.forEachMean(sources, values, take);
    }
  }

  // `predicted` is indexed by state.
  void restore(Window window, const V* predicted, double lag) {
    window_ = window;
    lag_ = lag;
    for (int state = window.begin; state < window.end; ++state)
      predicted_[state] = predicted[state];
  }

 private:
  void trim(const V* mass, V total) { window_ = trimmed(window_, mass, total, resolution_); }

  V total_{};
  V inverseTotal_{};
  const Parameters* draws_;
  Resolution resolution_;
  Lattice<V> lattice_;
  Emission<V> emission_;
  PlainTransition<V> plain_;
  LeverageTransition<V> leverage_;
  Buffer<V> predicted_;
  Buffer<V> weights_;
  const V* scores_ = nullptr;
  Window window_;
  double lag_ = 0;
};

}  // namespace volgrid
