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
        inverseScale_(lattice.points()),
        feedback_(lattice.points()),
        symmetric_(lattice.points()),
        exposure_(lattice.points()),
        scores_(leverage_ ? lattice.points() : 0) {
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

  // The mean's shift is in the same units as inverseUnit() gives a return.
  Evidence weigh(double y, double lag, const Shift<V>& shift, Window window, const V* predicted,
                 V* weights) {
    const V log2Factor =
        limited(shift.logVariance * static_cast<Real<V>>(-kLog2E / 2), kLargestLog2Factor);
    const V residual = mean_.residual(inUnits(y), inUnits(lag)) - shift.mean;
    standardise(limited(residual, kLargestValue<V>), log2Factor, window, predicted);
    if (!densities_.hasCusp()) {
      V largest{};
      const V total = weighQuickly(window, weights, largest);
      if (!anyAbove(largest, broadcast<V>(kLargestTabulated)) &&
          !anyAbove(broadcast<V>(kLeastOrdinaryTotal), total)) {
        return {total, log2Factor};
      }
    }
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

  // Fills in u for each state, and its exposure: the predicted probability times du/dy.
  void standardise(V residual, V log2Factor, Window window, const V* __restrict predicted) {
    const bool shifted = anyAbove(magnitude(log2Factor), V{});
    const V scaled = shifted ? residual * exp2Of(log2Factor) : residual;
    const V growth = shifted ? exp2Of(-log2Factor) : broadcast<V>(1);
    V* __restrict const symmetric = symmetric_.data();
    V* __restrict const exposure = exposure_.data();
    const V* const inverseScale = inverseScale_.data();
    const V* const feedback = feedback_.data();
    const Skew<V> skew = skew_;
#pragma GCC unroll 1
    for (int state = window.begin; state < window.end; ++state) {
      const V e = innovationOf(scaled, inverseScale[state], feedback[state] * growth);
      const auto u = skew.present() ? skew.undo(limited(e, kLargestValue<V>))
                                    : typename Skew<V>::Symmetric{e, broadcast<V>(1)};
      symmetric[state] = u.value;
      exposure[state] = predicted[state] * inverseScale[state] * u.slope;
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
  Window weighCore(Window window, V* __restrict weights) {
    const V* const symmetric = symmetric_.data();
    const V* const exposure = exposure_.data();
    V* const scores = scores_.data();
    // |z| falls as the state rises, unless beta2 turns it round.
    const V limit = broadcast<V>(kCoreLimit);
    Window core = window;
    while (core.size() > 0 && anyAbove(magnitude(symmetric[core.begin]), limit)) ++core.begin;
    V largestSquare{};
    using Many = Several<V>;
#pragma GCC unroll 1
    for (int first = core.begin; first < core.end; first += Many::kCount) {
      const Many z = Many::load(symmetric, first, core.end);
      const Many squared = z * z;
      for (const V square : squared.each) largestSquare = maximum(largestSquare, square);
      const Many density = densities_.template core<Curve::kLog2Density>(squared);
      (density * Many::load(exposure, first, core.end)).store(weights, first, core.end);
      if (!leverage_) continue;
      (z * normalScores_.template core<Curve::kNormalScore>(squared))
          .store(scores, first, core.end);
    }
    if (anyAbove(largestSquare, limit * limit)) return window;
    return {window.begin, core.begin};
  }

  V weighQuickly(Window window, V* weights, V& largestSeen) {
    // Double precision is asked for when accuracy matters more, and has only the closer pieces.
    const bool hasCore = densities_.hasCore() && (!leverage_ || normalScores_.hasCore());
    const Window rest = hasCore ? weighCore(window, weights) : window;
    if (rest.size() > 0) {
      largestSeen = tabulated_ ? fromPieces(rest, weights) : fromFormula(rest, weights);
      for (int state = rest.begin; state < rest.end; ++state) {
        weights[state] = exp2Of(weights[state]) * exposure_[state];
      }
    }
    V total{};
#pragma GCC unroll 1
    for (int state = window.begin; state < window.end; ++state) total += weights[state];
    return total;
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
