// The scaled forward recursion: observe() a return, then advance() a day.
#pragma once

#include "emission.h"
#include "transition.h"

namespace volgrid {

template <class V>
class Forward {
 public:
  using Evidence = typename Emission<V>::Evidence;

  Forward(const Setting& setting, const Parameters* draws, double y0)
      : resolution_(setting.resolution),
        lattice_(setting, draws),
        emission_(*setting.family, lattice_, draws, anyLeverage(draws)),
        plain_(lattice_, draws, resolution_.band),
        leverage_(lattice_, draws, resolution_.band),
        predicted_(lattice_.points()),
        weights_(lattice_.points()),
        lag_(y0) {
    startFromStationary(draws);
  }

  const Lattice<V>& lattice() const { return lattice_; }
  Window window() const { return window_; }
  // What a shift of the mean must be multiplied by.
  double inverseUnit() const { return emission_.inverseUnit(); }
  double lag() const { return lag_; }
  V predicted(int state) const { return predicted_[state]; }
  V filtered(int state) const { return weights_[state] * inverseTotal_; }
  // The day's normal scores if they steer the next move, else null.
  const V* scores() const { return scores_; }

  void startFromStationary(const Parameters* draws) {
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
      evidence = emission_.weigh(y, lag_, shift, window_, predicted_.data(), weights_.data());
      scores_ = emission_.scores();
    }
    lag_ = lagAfter(y);
    evidence.total = maximum(evidence.total, broadcast<V>(kTiny<V>));
    inverseTotal_ = 1 / evidence.total;
    trim(weights_.data(), evidence.total);
    return evidence;
  }

  void advance() {
    const Window sources = window_;
    withTransition(sources, scores_, [&](const auto& transition, Window targets) {
      clear(targets);
      transition.apply(sources, weights_.data(), inverseTotal_, predicted_.data());
    });
    trim(predicted_.data(), broadcast<V>(1));
  }

  // The backward step: calls take(source, sum over targets of P(source, target) gain(target)).
  template <class Gain, class Take>
  void forEachSum(Window sources, const V* scores, const Gain& gain, const Take& take) {
    withTransition(sources, scores, [&](const auto& transition, Window /*targets*/) {
      for (int source = sources.begin; source < sources.end; ++source) {
        V sum{};
        transition.forEachMove(source, [&](int target, V weight) { sum += weight * gain(target); });
        take(source, sum);
      }
    });
  }

  // advance() with the best move into each state in place of the sum: Viterbi's recursion.
  void advanceByBestMove(std::vector<int>& bestSource) {
    const Window sources = window_;
    withTransition(sources, scores_, [&](const auto& transition, Window targets) {
      clear(targets);
      for (int source = sources.begin; source < sources.end; ++source) {
        const V mass = filtered(source);
        transition.forEachMove(source, [&](int target, V weight) {
          if (mass * weight < predicted_[target]) return;
          predicted_[target] = mass * weight;
          bestSource[target] = source;
        });
      }
    });
    trim(predicted_.data(), broadcast<V>(1));
  }

  Snapshot save() const {
    return {lag_, window_.begin, {&predicted_[window_.begin], predicted_.data() + window_.end}};
  }

  void restore(const Snapshot& snapshot) {
    lag_ = snapshot.lag;
    window_ = {snapshot.firstState,
               snapshot.firstState + static_cast<int>(snapshot.predicted.size())};
    std::copy(snapshot.predicted.begin(), snapshot.predicted.end(), &predicted_[window_.begin]);
  }

 private:
  static bool anyLeverage(const Parameters* draws) {
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      if (draws[lane].rho != 0) return true;
    }
    return false;
  }

  // A missing return has no scores, so even a leverage model then makes a plain move.
  template <class Use>
  void withTransition(Window sources, const V* scores, const Use& use) {
    if (scores != nullptr) {
      use(leverage_, leverage_.prepare(sources, scores));
    } else {
      use(plain_, plain_.prepare(sources));
    }
  }

  void clear(Window targets) {
    window_ = targets;
    // A zero that the compiler cannot see, or it calls memset, which is slow for so little.
    const V zero = inverseTotal_ * 0;
    V* const predicted = predicted_.data();
    for (int state = targets.begin; state < targets.end; ++state) predicted[state] = zero;
  }

  void trim(const V* mass, V total) {
    const V lowerCut = total * static_cast<Real<V>>(resolution_.lowerCut);
    const V upperCut = total * static_cast<Real<V>>(resolution_.upperCut);
    Window kept = window_;
    while (kept.size() > 1 && !anyAbove(mass[kept.begin], lowerCut)) ++kept.begin;
    while (kept.size() > 1 && !anyAbove(mass[kept.end - 1], upperCut)) --kept.end;
    window_ = kept;
  }

  V inverseTotal_{};
  Resolution resolution_;
  Lattice<V> lattice_;
  Emission<V> emission_;
  PlainTransition<V> plain_;
  LeverageTransition<V> leverage_;
  Buffer<V> predicted_;
  Buffer<V> weights_;
  const V* scores_ = nullptr;
  Window window_;
  double lag_;
};

}  // namespace volgrid
