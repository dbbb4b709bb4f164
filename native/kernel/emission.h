// Weighs the predicted states by the density of the day's return.
#pragma once

#include "../model/observation.h"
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

  Emission(const Family& family, const Lattice<V>& lattice, const Parameters* draws, bool leverage)
      : mean_(draws, std::exp(-lattice.centre() / 2)),
        densities_(family, Curve::kLog2Density, draws),
        normalScores_(family, Curve::kNormalScore, draws, leverage),
        tabulated_(family.hasNu),
        leverage_(leverage),
        inverseUnit_(std::exp(-lattice.centre() / 2)),
        inverseScale_(lattice.points()),
        feedback_(lattice.points()),
        scores_(leverage ? lattice.points() : 0) {
    const V step = fromLanes<V>([&](int lane) { return lattice.spacing(lane) * kLog2E / 2; });
    const V atMiddle = fromLanes<V>([&](int lane) {
      return (lattice.logVariance(lane, lattice.middle()) - lattice.centre()) * kLog2E / 2;
    });
    for (int state = 0; state < lattice.points(); ++state) {
      const V log2Scale = limited(atMiddle + step * static_cast<Real<V>>(state - lattice.middle()),
                                  kLargestLog2Scale);
      inverseScale_[state] = exp2Of(-log2Scale);
      feedback_[state] = mean_.feedback(exp2Of(log2Scale));
    }
  }

  // q in each state of the window last weighed, or null without leverage.
  const V* scores() const { return leverage_ ? scores_.data() : nullptr; }

  Evidence weigh(double y, double lag, Window window, const V* predicted, V* weights) {
    const V residual = mean_.residual(inUnits(y), inUnits(lag));
    if (!densities_.hasCusp()) {
      V largest{};
      const V total = weighQuickly(residual, window, predicted, weights, largest);
      if (!anyAbove(largest, broadcast<V>(kLargestTabulated)) &&
          !anyAbove(broadcast<V>(kLeastOrdinaryTotal), total)) {
        return {total, V{}};
      }
    }
    return weighCarefully(residual, window, predicted, weights);
  }

 private:
  // This keeps every product finite. No series that is resolved comes near it.
  static constexpr double kLargestLog2Scale = kSingle<V> ? 60 : 300;
  static constexpr double kLeastOrdinaryTotal = 1e-10;

  V inUnits(double y) const { return broadcast<V>(bounded<V>(y * inverseUnit_)); }

  V standardised(V residual, int state) const {
    return innovationOf(residual, inverseScale_[state], feedback_[state]);
  }

  // Each of the next three writes log2 densities and any scores, and returns the largest |z|.
  // Separate short loops let the processor overlap more states than one long one.
  V fromFormula(V residual, Window states, V* log2Densities) {
    V* const scores = scores_.data();
    V largest{};
    for (int state = states.begin; state < states.end; ++state) {
      const V z = standardised(residual, state);
      largest = maximum(largest, magnitude(z));
      log2Densities[state] = CurveTable<V>::normalLog2Density(z);
      if (leverage_) scores[state] = z;
    }
    return largest;
  }

  V fromCore(V residual, Window states, V* log2Densities) {
    V* const scores = scores_.data();
    V largest{};
    const auto zOf = [&](int state) { return standardised(residual, state); };
    densities_.forEachInCore(states, zOf, [&](int state, V z, V value) {
      largest = maximum(largest, magnitude(z));
      log2Densities[state] = value;
    });
    if (leverage_) {
      normalScores_.forEachInCore(states, zOf,
                                  [&](int state, V z, V ratio) { scores[state] = z * ratio; });
    }
    return largest;
  }

  V fromPieces(V residual, Window states, V* log2Densities) {
    V* const scores = scores_.data();
    V largest{};
    places_.grow(states.size());
    auto* const places = places_.data();
    for (int state = states.begin; state < states.end; ++state) {
      const V size = magnitude(standardised(residual, state));
      largest = maximum(largest, size);
      CurveTable<V>::locate(size, places[state - states.begin]);
    }
    for (int state = states.begin; state < states.end; ++state) {
      log2Densities[state] = densities_.tabulated(places[state - states.begin]);
    }
    for (int state = states.begin; leverage_ && state < states.end; ++state) {
      scores[state] = withSignOf(normalScores_.tabulated(places[state - states.begin]),
                                 standardised(residual, state));
    }
    return largest;
  }

  V fillLog2Densities(V residual, Window window, V* log2Densities) {
    if (!tabulated_) return fromFormula(residual, window, log2Densities);
    // Double precision is asked for when accuracy matters more, and the pieces are closer.
    if (kSingle<V> && densities_.hasCore() && (!leverage_ || normalScores_.hasCore())) {
      // |z| falls as the state rises, unless beta2 turns it round.
      const V limit = broadcast<V>(kCoreLimit);
      int first = window.begin;
      while (first < window.end && anyAbove(magnitude(standardised(residual, first)), limit))
        ++first;
      if (!anyAbove(fromCore(residual, {first, window.end}, log2Densities), limit))
        window.end = first;
    }
    return fromPieces(residual, window, log2Densities);
  }

  V weighQuickly(V residual, Window window, const V* predicted, V* weights, V& largestSeen) {
    largestSeen = fillLog2Densities(residual, window, weights);
    V total{};
    for (int state = window.begin; state < window.end; ++state) {
      weights[state] = exp2Of(weights[state]) * (predicted[state] * inverseScale_[state]);
      total += weights[state];
    }
    return total;
  }

  // For a return beyond the tables, or so unlikely that its density underflows.
  Evidence weighCarefully(V residual, Window window, const V* predicted, V* weights) {
    const V lowest = broadcast<V>(-kLargestValue<V> * kLargestValue<V>);
    V shift = lowest;
    for (int state = window.begin; state < window.end; ++state) {
      const V z = limited(standardised(residual, state), kLargestValue<V>);
      const V possible = predicted[state] * inverseScale_[state];
      weights[state] = possible > kTiny<V> ? densities_.at(magnitude(z)) : lowest;
      shift = maximum(shift, weights[state]);
      if (leverage_) scores_[state] = withSignOf(normalScores_.at(magnitude(z)), z);
    }
    V total{};
    for (int state = window.begin; state < window.end; ++state) {
      weights[state] = exp2Of(weights[state] - shift) * (predicted[state] * inverseScale_[state]);
      total += weights[state];
    }
    return {total, shift};
  }

  Mean<V> mean_;
  CurveTable<V> densities_;
  CurveTable<V> normalScores_;
  bool tabulated_;
  bool leverage_;
  double inverseUnit_;
  Buffer<V> inverseScale_;
  Buffer<V> feedback_;
  Buffer<V> scores_;
  Buffer<typename CurveTable<V>::Place> places_;
};

}  // namespace volgrid
