// The likelihood without a grid, with a draw in each lane. The log variance is carried as its mean,
// variance and third moment, and each day's integral is a sum over seven nodes that move with them.
// It is an approximation, which the caller checks against the grid.
#pragma once

#include "../model/dynamics.h"
#include "../model/observation.h"
#include "../model/regression.h"
#include "../model/skew.h"
#include "batch.h"
#include "curve.h"

namespace volgrid {

// In SDs from the mean. They reach further upwards, where a large return sends the log variance.
constexpr int kNodes = 7;
constexpr double kFirstNode = -3.1;
constexpr double kNodeSpacing = 1.2;
// With these weights they have a normal distribution's first six moments.
constexpr std::array<float, kNodes> kNodeWeights{0.00425299267F, 0.0777493421F, 0.376260563F,
                                                 0.421081171F,   0.113599243F,  0.00691775028F,
                                                 0.000138938472F};

template <class V>
class MomentFilter {
 public:
  MomentFilter(const Setting& setting, const Parameters* each)
      : inverseUnit_(std::exp(-setting.centre / 2)),
        mean_(each, inverseUnit_),
        skew_(*setting.family, each),
        dynamics_(each,
                  [&](int /*lane*/) {
                    return Ruler{setting.centre, 1};
                  }),
        leverage_(anyAbove(magnitude(dynamics_.pull()), V{})),
        feedsBack_(anyAbove(magnitude(mean_.feedback(broadcast<V>(1))), V{})),
        densities_(*setting.family, Curve::kLog2Density, each, true, kCoreTolerance),
        scores_(*setting.family, Curve::kNormalScore, each, leverage_, kScoreTolerance),
        hasCores_(densities_.hasCore() && (!leverage_ || scores_.hasCore())),
        draws_(each),
        centre_(setting.centre),
        shock_(draws_.map([](const Parameters& p) { return p.sigma * p.sigma; })),
        ownShock_(
            draws_.map([](const Parameters& p) { return p.transitionSd() * p.transitionSd(); })) {}

  double inverseUnit() const { return inverseUnit_; }

  // From the stationary distribution.
  void start() {
    location_ = draws_.map([&](const Parameters& p) { return p.mu - centre_; });
    variance_ = draws_.map([](const Parameters& p) { return p.stationarySd() * p.stationarySd(); });
    third_ = V{};
  }

  void stepOver() {
    const V phi = dynamics_.persistence();
    location_ += dynamics_.reversion(location_);
    variance_ = phi * phi * variance_ + shock_;
    third_ *= phi * phi * phi;
  }

  // The day's densities, in units of the centre. A day is one long chain of operations, which
  // leaves a processor waiting unless several filters take each link together.
  template <int Count>
  VOLGRID_INLINE static Several<V, Count> step(MomentFilter* __restrict filters, double y,
                                               double lag, const Shift<V>* shifts) {
    using Each = Several<V, Count>;
    constexpr auto kToLog2Scale = static_cast<float>(kLog2E / 2);
    const V today = filters->inUnits(y);
    const V before = filters->inUnits(lag);
    const Each inverseSd = Each::of([&](int i) { return inverseSqrt(filters[i].variance_); });
    const Each residual = Each::of([&](int i) {
      return limited(filters[i].mean_.residual(today, before) - shifts[i].mean, kLargestValue<V>);
    });
    const Each sd = Each::of([&](int i) {
      return minimum(filters[i].variance_ * inverseSd.each[i], broadcast<V>(kWidestSd));
    });
    const Each tilt =
        Each::of([&](int i) { return filters[i].third_; }) * inverseSd * (inverseSd * inverseSd);
    const Each lowest = Each::of([&](int i) {
      const V location = filters[i].location_ + shifts[i].logVariance;
      return limited((location + static_cast<float>(kFirstNode) * sd.each[i]) * kToLog2Scale,
                     kLargestLog2Scale);
    });
    const Each gap = sd * Each::all(broadcast<V>(kNodeSpacing * kToLog2Scale));
    const Each first = Each::of([&](int i) { return exp2Of(-lowest.each[i]); });
    const Each ratio = Each::of([&](int i) { return exp2Of(-gap.each[i]); });

    // NOLINTBEGIN(modernize-avoid-c-arrays): std::array would lose V's alignment
    Nodes z[Count];
    Nodes weights[Count];
    Quartet<V> sums[Count];
#pragma GCC unroll 2
    for (int i = 0; i < Count; ++i) {
      filters[i].placeNodes(powers(first.each[i], ratio.each[i]), residual.each[i], tilt.each[i],
                            lowest.each[i], gap.each[i], z[i], weights[i]);
    }
#pragma GCC unroll 2
    for (int i = 0; i < Count; ++i) filters[i].weighNodes(z[i], weights[i], sd.each[i], sums[i]);

    const Each total =
        Each::of([&](int i) { return maximum(sums[i].first, broadcast<V>(kTiny<V>)); });
    // NOLINTEND(modernize-avoid-c-arrays)
    const Each inverseTotal = total.inverse();
#pragma GCC unroll 2
    for (int i = 0; i < Count; ++i) filters[i].advance(sums[i], inverseTotal.each[i]);
    return total;
  }

 private:
  using Nodes = Several<V, kNodes>;

  // An error of this size on each day is smooth in nu, and far below the method's own.
  static constexpr double kCoreTolerance = 2e-5;
  // A score only steers the next log variance, through sigma rho.
  static constexpr double kScoreTolerance = 2e-3;
  static constexpr double kLeastTilt = 0.02;
  // These keep every product finite. The check refuses any series that comes near them.
  static constexpr double kWidestSd = 4;
  static constexpr double kLargestLog2Scale = 12;

  static constexpr float nodeAt(int k) { return static_cast<float>(kFirstNode + k * kNodeSpacing); }

  V inUnits(double y) const { return broadcast<V>(bounded<V>(y * inverseUnit_)); }

  // first ratio^k, in few dependent steps.
  VOLGRID_INLINE static Nodes powers(V first, V ratio) {
    Nodes all;
    all.each[0] = first;
#pragma GCC unroll 3
    for (int done = 1; done < kNodes; done *= 2, ratio *= ratio) {
#pragma GCC unroll 4
      for (int k = 0; k < done; ++k) {
        if (done + k < kNodes) all.each[done + k] = all.each[k] * ratio;
      }
    }
    return all;
  }

  // Each node's symmetric innovation, and its weight before the day's density.
  VOLGRID_INLINE void placeNodes(const Nodes& inverseScales, V residual, V tilt, V lowest, V gap,
                                 Nodes& z, Nodes& weights) const {
    const Nodes feedback =
        feedsBack_ ? powers(mean_.feedback(exp2Of(lowest)), exp2Of(gap)) : Nodes::all(V{});
#pragma GCC unroll 8
    for (int k = 0; k < kNodes; ++k) {
      // Gram and Charlier's series, which must not turn negative in a far tail.
      const float x = nodeAt(k);
      const V prior = maximum(tilt * (kNodeWeights[k] * x * (x * x - 3) / 6) + kNodeWeights[k],
                              broadcast<V>(kLeastTilt * kNodeWeights[k]));
      z.each[k] = innovationOf(residual, inverseScales.each[k], feedback.each[k]);
      weights.each[k] = inverseScales.each[k] * prior;
    }
    if (!skew_.present()) return;
#pragma GCC unroll 8
    for (int k = 0; k < kNodes; ++k) {
      const auto u = skew_.undo(z.each[k]);
      z.each[k] = u.value;
      weights.each[k] *= u.slope;
    }
  }

  // Sums of the powers of each node's next log variance, about where the mean would revert to.
  VOLGRID_INLINE void weighNodes(const Nodes& z, const Nodes& priors, V sd, Quartet<V>& sums) {
    Nodes scores = Nodes::all(V{});
    const Nodes weights = priors * densitiesOf(z, scores);
    const V stride = dynamics_.persistence() * sd;
    sums.first = sums.second = sums.third = sums.fourth = V{};
#pragma GCC unroll 8
    for (int k = 0; k < kNodes; ++k) {
      const V next = stride * nodeAt(k) + dynamics_.pull() * scores.each[k];
      const V once = weights.each[k] * next;
      const V twice = once * next;
      sums.first += weights.each[k];
      sums.second += once;
      sums.third += twice;
      sums.fourth += twice * next;
    }
  }

  VOLGRID_INLINE void advance(const Quartet<V>& sums, V inverseTotal) {
    const V mean = sums.second * inverseTotal;
    const V spread = sums.third * inverseTotal - mean * mean;
    variance_ = maximum(spread, V{}) + ownShock_;
    location_ += dynamics_.reversion(location_) + mean;
    third_ = sums.fourth * inverseTotal - mean * (3 * spread + mean * mean);
  }

  VOLGRID_INLINE Nodes densitiesOf(const Nodes& z, Nodes& scores) {
    const Nodes squared = z * z;
    const V limit = broadcast<V>(hasCores_ ? kCoreLimit * kCoreLimit : -1);
    Nodes densities = squared;
    if (hasCores_) {
      densities = densities_.template core<Curve::kLog2Density>(squared);
      if (leverage_) scores = z * scores_.template core<Curve::kNormalScore>(squared);
    }
    // |z| is largest at one end or the other.
    if (!anyAbove(maximum(squared.each[0], squared.each[kNodes - 1]), limit)) return densities;
    densities.store(spare_.data());
    scores.store(spare_.data() + kNodes);
    z.store(spare_.data() + 2 * kNodes);
    fillBeyond(limit);
    scores = Nodes::load(spare_.data() + kNodes);
    return Nodes::load(spare_.data());
  }

  // Kept apart, so that an ordinary day's values stay in registers.
  __attribute__((noinline)) void fillBeyond(V limit) {
    for (int k = 0; k < kNodes; ++k) {
      const V z = spare_[2 * kNodes + k];
      if (!anyAbove(z * z, limit)) continue;
      const V size = minimum(magnitude(z), broadcast<V>(kLargestTabulated));
      densities_.require(size, size);
      spare_[k] = exp2Of(densities_.at(size));
      if (!leverage_) continue;
      scores_.require(size, size);
      spare_[kNodes + k] = withSignOf(scores_.at(size), z);
    }
  }

  double inverseUnit_;
  Mean<V> mean_;
  Skew<V> skew_;
  Dynamics<V> dynamics_;
  bool leverage_;
  bool feedsBack_;
  CurveTable<V> densities_;
  CurveTable<V> scores_;
  bool hasCores_;
  Draws<V> draws_;
  double centre_;
  V shock_;     // the variance of a day's step
  V ownShock_;  // the part of it that the return does not explain
  V location_{};
  V variance_{};
  V third_{};
  Buffer<V> spare_{3 * std::size_t{kNodes}};
};

template <class V, int... Vector>
void runByMoments(const Problem& problem, const std::vector<Span>& spans, const Parameters* draws,
                  const Work& work, DrawResult* results,
                  std::integer_sequence<int, Vector...> /*all*/) {
  constexpr int kCount = sizeof...(Vector);
  // NOLINTBEGIN(modernize-avoid-c-arrays): std::array would lose V's alignment
  MomentFilter<V> filters[]{MomentFilter<V>(problem.setting, draws + Vector * kLanes<V>)...};
  const Regression<V> regressions[]{
      Regression<V>(problem.regressors, draws + Vector * kLanes<V>, filters[0].inverseUnit())...};
  LogProduct<V> likelihoods[kCount];
  Span done{0, 0};
  double observed = 0;
  for (const Span& span : spans) {
    if (done.end == 0 || span.begin != done.begin || span.end < done.end) {
      (filters[Vector].start(), ...);
      ((likelihoods[Vector] = {}), ...);
      observed = 0;
      done.end = span.begin;
    }
    for (std::size_t day = done.end; day < span.end; ++day) {
      work.stopIfCancelled();
      const double y = problem.returns[day];
      if (std::isnan(y)) {
        (filters[Vector].stepOver(), ...);
        continue;
      }
      const Shift<V> shifts[]{regressions[Vector].on(day)...};
      const auto densities =
          MomentFilter<V>::template step<kCount>(filters, y, problem.lagOn(day), shifts);
      (likelihoods[Vector].multiply(densities.each[Vector], V{}), ...);
      ++observed;
    }
    // NOLINTEND(modernize-avoid-c-arrays)
    done = span;
    for (int draw = 0; draw < kCount * kLanes<V>; ++draw) {
      results[draw].logLikelihoods.push_back(likelihoods[draw / kLanes<V>].log(draw % kLanes<V>) -
                                             observed * problem.setting.centre / 2);
    }
  }
}

}  // namespace volgrid
