// Weighs the predicted states by the density of the day's return.
#pragma once

#include "../model/observation.h"
#include "../model/regression.h"
#include "../model/skew.h"
#include "curve.h"
#include "lattice.h"

namespace volgrid {

template <class V>
class Emission {
 public:
  // The weights sum to `total`; the day's density is total * 2^shift, in units of the centre.
  struct Evidence {
    V total;
    V shift;
  };

  Emission(const Family& family, const Lattice<V>& lattice, Draws<V> draws)
      : leverage_(anyAbove(magnitude(draws.map([](const Parameters& p) { return p.rho; })), V{})),
        mean_(draws, std::exp(-lattice.centre() / 2)),
        skew_(family, draws),
        densities_(family, Curve::kLog2Density, draws),
        normalScores_(family, Curve::kNormalScore, draws, leverage_),
        tabulated_(family.hasNu),
        inverseUnit_(std::exp(-lattice.centre() / 2)),
        inverseScale_(lattice.points() + kOverrun),
        feedback_(lattice.points() + kOverrun),
        symmetric_(lattice.points()),
        exposure_(lattice.points()),
        scores_(leverage_ ? lattice.points() + kOverrun : 0) {
    const V step = fromLanes<V>([&](int lane) { return lattice.spacing(lane) * kLog2E / 2; });
    const V atMiddle = fromLanes<V>([&](int lane) {
      return (lattice.logVariance(lane, lattice.middle()) - lattice.centre()) * kLog2E / 2;
    });
    for (int state = 0; state < lattice.points() + kOverrun; ++state) {
      const V log2Scale = limited(atMiddle + step * static_cast<Real<V>>(state - lattice.middle()),
                                  kLargestLog2Scale);
      inverseScale_[state] = exp2Of(-log2Scale);
      feedback_[state] = mean_.feedback(exp2Of(log2Scale));
    }
  }

  // q in each state of the window last weighed, or null without leverage.
  const V* scores() const { return leverage_ ? scores_.data() : nullptr; }

  // The mean's shift is in the same units as inverseUnit() gives a return. In single precision,
  // `predicted` and `weights` must allow an overrun.
  VOLGRID_INLINE Evidence weigh(double y, double lag, const Shift<V>& shift, Window window,
                                const V* predicted, V* weights) {
    const V residual =
        limited(mean_.residual(inUnits(y), inUnits(lag)) - shift.mean, kLargestValue<V>);
    Day day{residual, broadcast<V>(1), inverseScale_.data(), feedback_.data(), predicted};
    V log2Factor{};
    if (anyAbove(magnitude(shift.logVariance), V{})) {
      log2Factor =
          limited(shift.logVariance * static_cast<Real<V>>(-kLog2E / 2), kLargestLog2Factor);
      day.residual *= exp2Of(log2Factor);
      day.growth = exp2Of(-log2Factor);
    }
    if (!densities_.hasCusp()) {
      V total{};
      Window rest = window;
      // Double precision is asked for when accuracy matters more, and has only the closer pieces.
      if constexpr (kSingle<V>) {
        if (densities_.hasCore() && (!leverage_ || normalScores_.hasCore())) {
          rest = skew_.present() ? weighCore<true>(day, window, weights, total)
                                 : weighCore<false>(day, window, weights, total);
        }
      }
      if ((rest.size() == 0 || weighByPieces(day, rest, weights, total)) &&
          !anyAbove(broadcast<V>(kLeastOrdinaryTotal), total)) {
        return {total, log2Factor};
      }
    }
    standardise(day, window);
    const Evidence evidence = weighCarefully(window, weights);
    return {evidence.total, evidence.shift + log2Factor};
  }

  double inverseUnit() const { return inverseUnit_; }

 private:
  // This keeps every product finite. No series that is resolved comes near it.
  static constexpr double kLargestLog2Scale = kSingle<V> ? 60 : 300;
  static constexpr double kLargestLog2Factor = kSingle<V> ? 16 : 300;
  static constexpr double kLeastOrdinaryTotal = 1e-10;

  V inUnits(double y) const { return broadcast<V>(bounded<V>(y * inverseUnit_)); }

  struct Day {
    V residual;
    V growth;  // of the scale, from the regressors
    const V* inverseScale;
    const V* feedback;
    const V* predicted;
  };

  // u in a state, and its exposure: the predicted probability times du/dy.
  template <bool Skewed>
  VOLGRID_INLINE static typename Skew<V>::Symmetric at(const Day& day, const Skew<V>& skew,
                                                       int state) {
    const V e =
        innovationOf(day.residual, day.inverseScale[state], day.feedback[state] * day.growth);
    const V exposure = day.predicted[state] * day.inverseScale[state];
    if constexpr (!Skewed) return {e, exposure};
    const auto u = skew.undo(limited(e, kLargestValue<V>));
    return {u.value, exposure * u.slope};
  }

  void standardise(const Day day, Window window) {
    V* __restrict const symmetric = symmetric_.data();
    V* __restrict const exposure = exposure_.data();
    const Skew<V> skew = skew_;
#pragma GCC unroll 1
    for (int state = window.begin; state < window.end; ++state) {
      const auto u = skew.present() ? at<true>(day, skew, state) : at<false>(day, skew, state);
      symmetric[state] = u.value;
      exposure[state] = u.slope;
    }
  }

  // Each of the next two writes log2 densities and any scores, and returns the largest |z|.
  // Separate short loops let the processor overlap more states than one long one.
  V fromFormula(Window states, V* log2Densities) {
    V* const scores = scores_.data();
    V largest{};
    for (int state = states.begin; state < states.end; ++state) {
      const V z = symmetric_[state];
      largest = maximum(largest, magnitude(z));
      log2Densities[state] = CurveTable<V>::normalLog2Density(z);
      if (leverage_) scores[state] = z;
    }
    return largest;
  }

  V fromPieces(Window states, V* log2Densities) {
    V* const scores = scores_.data();
    V largest{};
    V smallest = broadcast<V>(kLargestTabulated);
    places_.grow(states.size());
    auto* const places = places_.data();
    for (int state = states.begin; state < states.end; ++state) {
      const V size = magnitude(symmetric_[state]);
      largest = maximum(largest, size);
      smallest = minimum(smallest, size);
      CurveTable<V>::locate(size, places[state - states.begin]);
    }
    densities_.require(smallest, largest);
    if (leverage_) normalScores_.require(smallest, largest);
    for (int state = states.begin; state < states.end; ++state) {
      log2Densities[state] = densities_.tabulated(places[state - states.begin]);
    }
    for (int state = states.begin; leverage_ && state < states.end; ++state) {
      scores[state] =
          withSignOf(normalScores_.tabulated(places[state - states.begin]), symmetric_[state]);
    }
    return largest;
  }

  // Weighs the upper states that the polynomials cover, and returns the rest.
  template <bool Skewed>
  VOLGRID_INLINE Window weighCore(const Day day, Window window, V* __restrict weights, V& total) {
    using Many = Several<V>;
    V* __restrict const scores = scores_.data();
    // |z| falls as the state rises, unless beta2 turns it round.
    const V limit = broadcast<V>(kCoreLimit);
    Window core = window;
    while (core.size() > 0 && anyAbove(magnitude(at<Skewed>(day, skew_, core.begin).value), limit))
      ++core.begin;
    V largestSquare{};
    V sum{};
#pragma GCC unroll 1
    for (int first = core.begin; first < core.end; first += Many::kCount) {
      Many z;
      Many exposure;
#pragma GCC unroll 4
      for (int k = 0; k < Many::kCount; ++k) {
        const auto u = at<Skewed>(day, skew_, first + k);
        z.each[k] = u.value;
        exposure.each[k] = u.slope;
      }
      const Many squared = z * z;
      for (const V square : squared.each) largestSquare = maximum(largestSquare, square);
      const Many weight = densities_.template core<Curve::kLog2Density>(squared) * exposure;
      weight.store(weights + first);
      for (const V part : weight.each) sum += part;
      if (leverage_)
        (z * normalScores_.template core<Curve::kNormalScore>(squared)).store(scores + first);
    }
    if (anyAbove(largestSquare, limit * limit)) return window;
    total = sum;
    return {window.begin, core.begin};
  }

  // Adds to `total`. False if a state lies beyond the tables.
  bool weighByPieces(const Day& day, Window states, V* weights, V& total) {
    standardise(day, states);
    const V largest = tabulated_ ? fromPieces(states, weights) : fromFormula(states, weights);
    V sum = total;
    for (int state = states.begin; state < states.end; ++state) {
      sum += weights[state] = exp2Of(weights[state]) * exposure_[state];
    }
    total = sum;
    return !anyAbove(largest, broadcast<V>(kLargestTabulated));
  }

  // For a return beyond the tables, or so unlikely that its density underflows.
  Evidence weighCarefully(Window window, V* weights) {
    const V lowest = broadcast<V>(-kLargestValue<V> * kLargestValue<V>);
    V shift = lowest;
    densities_.requireAll();
    normalScores_.requireAll();
    for (int state = window.begin; state < window.end; ++state) {
      const V z = limited(symmetric_[state], kLargestValue<V>);
      const V possible = exposure_[state];
      weights[state] = possible > kTiny<V> ? densities_.at(magnitude(z)) : lowest;
      shift = maximum(shift, weights[state]);
      if (leverage_) scores_[state] = withSignOf(normalScores_.at(magnitude(z)), z);
    }
    V total{};
    for (int state = window.begin; state < window.end; ++state) {
      weights[state] = exp2Of(weights[state] - shift) * exposure_[state];
      total += weights[state];
    }
    return {total, shift};
  }

  bool leverage_;
  Mean<V> mean_;
  Skew<V> skew_;
  CurveTable<V> densities_;
  CurveTable<V> normalScores_;
  bool tabulated_;
  double inverseUnit_;
  Buffer<V> inverseScale_;
  Buffer<V> feedback_;
  Buffer<V> symmetric_;
  Buffer<V> exposure_;
  Buffer<V> scores_;
  Buffer<typename CurveTable<V>::Place> places_;
};

}  // namespace volgrid
