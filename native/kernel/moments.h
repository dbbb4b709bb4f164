// The likelihood without a grid, with a draw in each lane. The log variance is carried as its mean,
// variance and third moment, and each day's integral is a sum over eight nodes that move with them.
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
constexpr int kNodes = 8;
constexpr double kFirstNode = -3.5;
constexpr double kNodeSpacing = 1.2;
// With these weights they have a normal distribution's first seven moments.
constexpr std::array<float, kNodes> kNodeWeights{0.00112372904F,  0.0336707463F, 0.262130161F,
                                                 0.475495759F,    0.206195991F,  0.0208374678F,
                                                 0.000546000955F, 1.44385991e-7F};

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
        scores_(*setting.family, Curve::kNormalScore, each, leverage_, kCoreTolerance),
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

  // The day's density, in units of the centre.
  VOLGRID_INLINE V step(double y, double lag, const Shift<V>& shift) {
    const V residual =
        limited(mean_.residual(inUnits(y), inUnits(lag)) - shift.mean, kLargestValue<V>);
    const V inverseSd = inverseSqrt(variance_);
    const V sd = minimum(variance_ * inverseSd, broadcast<V>(kWidestSd));
    const V tilt = third_ * inverseSd * (inverseSd * inverseSd);
    constexpr auto kToLog2Scale = static_cast<float>(kLog2E / 2);
    const V lowest = limited(
        (location_ + shift.logVariance + static_cast<float>(kFirstNode) * sd) * kToLog2Scale,
        kLargestLog2Scale);
    const V gap = sd * static_cast<float>(kNodeSpacing * kToLog2Scale);
    const Nodes inverseScales = powers(exp2Of(-lowest), exp2Of(-gap));

    Nodes z;
    Nodes weights = Nodes::of([&](int k) {
      // Gram and Charlier's series, which must not turn negative in a far tail.
      const float x = nodeAt(k);
      return inverseScales.each[k] *
             maximum(tilt * (kNodeWeights[k] * x * (x * x - 3) / 6) + kNodeWeights[k],
                     broadcast<V>(kLeastTilt * kNodeWeights[k]));
    });
    if (feedsBack_) {
      const Nodes feedback = powers(mean_.feedback(exp2Of(lowest)), exp2Of(gap));
      z = Nodes::of(
          [&](int k) { return innovationOf(residual, inverseScales.each[k], feedback.each[k]); });
    } else {
      z = inverseScales * Nodes::all(residual);
    }
    if (skew_.present()) {
#pragma GCC unroll 8
      for (int k = 0; k < kNodes; ++k) {
        const auto u = skew_.undo(z.each[k]);
        z.each[k] = u.value;
        weights.each[k] *= u.slope;
      }
    }
    Nodes scores = Nodes::all(V{});
    weights = weights * densitiesOf(z, scores);

    // Sums of the powers of each node's next log variance, about where the mean would revert to.
    const V stride = dynamics_.persistence() * sd;
    V total{};
    V first{};
    V second{};
    V third{};
#pragma GCC unroll 8
    for (int k = 0; k < kNodes; ++k) {
      const V next = stride * nodeAt(k) + dynamics_.pull() * scores.each[k];
      const V once = weights.each[k] * next;
      const V twice = once * next;
      total += weights.each[k];
      first += once;
      second += twice;
      third += twice * next;
    }
    total = maximum(total, broadcast<V>(kTiny<V>));
    const V inverseTotal = reciprocal(total);
    first *= inverseTotal;
    second = second * inverseTotal - first * first;
    location_ += dynamics_.reversion(location_) + first;
    variance_ = maximum(second, V{}) + ownShock_;
    third_ = third * inverseTotal - first * (3 * second + first * first);
    return total;
  }

 private:
  using Nodes = Several<V, kNodes>;

  // An error of this size on each day is smooth in nu, and far below the method's own.
  static constexpr double kCoreTolerance = 2e-5;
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
      for (int k = 0; k < done; ++k) all.each[done + k] = all.each[k] * ratio;
    }
    return all;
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

template <class V>
void runByMoments(const Problem& problem, const std::vector<Span>& spans, const Parameters* draws,
                  const Work& work, DrawResult* results) {
  MomentFilter<V> filter(problem.setting, draws);
  const Regression<V> regression(problem.regressors, draws, filter.inverseUnit());
  LogProduct<V> likelihood;
  Span done{0, 0};
  double observed = 0;
  for (const Span& span : spans) {
    if (done.end == 0 || span.begin != done.begin || span.end < done.end) {
      filter.start();
      likelihood = {};
      observed = 0;
      done.end = span.begin;
    }
    for (std::size_t day = done.end; day < span.end; ++day) {
      work.stopIfCancelled();
      const double y = problem.returns[day];
      if (std::isnan(y)) {
        filter.stepOver();
        continue;
      }
      likelihood.multiply(filter.step(y, problem.lagOn(day), regression.on(day)), V{});
      ++observed;
    }
    done = span;
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      results[lane].logLikelihoods.push_back(likelihood.log(lane) -
                                             observed * problem.setting.centre / 2);
    }
  }
}

}  // namespace volgrid
