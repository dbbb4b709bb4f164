// One simulated day, from its random shocks.
#pragma once

#include "dynamics.h"
#include "observation.h"
#include "regression.h"
#include "skew.h"

namespace volgrid {

template <class V>
struct Shocks {
  V symmetric;   // u
  V score;       // q, the normal variable of the same rank
  V noise;       // a standard normal variable of its own
  V rangeRatio;  // one of Memory's
  V outside{};   // what other assets add to the log variance
};

// Returns, ranges and their averages are in units of exp(centre / 2), and h counts from the centre.
template <class V>
struct PathState {
  V logVariance;  // h
  V lag;
  V level;                    // what Memory's reversion has added to v
  V averages[kMostAverages];  // NOLINT(modernize-avoid-c-arrays): std::array would lose the
                              // alignment
};

template <class V>
struct SimulatedDay {
  V value;  // the return
  V mean;
  V logVariance;  // v
  V scale;        // exp(v / 2)
  V range;
};

template <class V>
class DaySimulator {
 public:
  DaySimulator(const Family& family, const Parameters& draw,
               const std::vector<Regressor>& regressors, const Memory& memory, double centre)
      : inverseUnit_(std::exp(-centre / 2)),
        mean_(Draws<V>::shared(draw), inverseUnit_),
        regression_(regressors, Draws<V>::shared(draw), inverseUnit_),
        skew_(family, Draws<V>::shared(draw)),
        dynamics_(Draws<V>::shared(draw),
                  [&](int /*lane*/) {
                    return Ruler{centre, 1};
                  }),
        transitionSd_(broadcast<V>(draw.transitionSd())),
        mu_(broadcast<V>(draw.mu - centre)),
        regressors_(regressors),
        memory_(memory),
        centre_(centre) {
    for (const Regressor& regressor : regressors) {
      if (regressor.name == kSpan) span_ = &regressor;
    }
  }

  // `day` indexes the regressors. The state moves on to the next day.
  VOLGRID_INLINE SimulatedDay<V> step(std::size_t day, const Shocks<V>& shocks,
                                      PathState<V>& state) const {
    Shift<V> shift = shiftOn(day, state);
    shift.logVariance += state.level + shocks.outside;
    const V logVariance = state.logVariance + shift.logVariance;
    const V scale = scaleOf(logVariance);
    const V mean = mean_.at(state.lag, scale) + shift.mean;
    const V y =
        returnOf(mean, scale, skew_.present() ? skew_.apply(shocks.symmetric) : shocks.symmetric);
    state.lag = y;
    state.logVariance +=
        dynamics_.move(state.logVariance, shocks.score) + transitionSd_ * shocks.noise;

    // The averages are of single days.
    const auto perDay = static_cast<Real<V>>(span_ == nullptr ? 1 : 1 / span_->averageOn(day));
    V range{};
    if (!memory_.rangeRatios.empty()) {
      const V seen = memory_.rangesFollowState ? scale : scaleOf(mu_ + shift.logVariance);
      const V squared = seen * seen + y * y + kTiny<V>;
      range = shocks.rangeRatio * squared * inverseSqrt(squared);
    }
    remember(y * perDay, range * perDay, state);
    if (memory_.reversion > 0) {
      state.level = state.level * static_cast<Real<V>>(kLevelPersistence) +
                    reversionFrom(logVariance - usualOn(day));
    }
    return {y, mean, logVariance, scale, range};
  }

 private:
  static V scaleOf(V logVariance) { return exp2Of(logVariance * static_cast<Real<V>>(kLog2E / 2)); }

  Real<V> inUnits(double size) const {
    return static_cast<Real<V>>(bounded<V>(size * inverseUnit_));
  }

  VOLGRID_INLINE Shift<V> shiftOn(std::size_t day, const PathState<V>& state) const {
    return regression_.from([&](std::size_t index) {
      const Regressor& regressor = regressors_[index];
      for (std::size_t k = 0; k < memory_.averages.size(); ++k) {
        if (memory_.averages[k].regressor != index) continue;
        return log2Of(state.averages[k]) * static_cast<Real<V>>(2 * kLn2 / regressor.unit) +
               static_cast<Real<V>>((centre_ - regressor.centre) / regressor.unit);
      }
      return broadcast<V>(regressor.values[day]);
    });
  }

  // v with h and the averages at their usual levels.
  VOLGRID_INLINE V usualOn(std::size_t day) const {
    const auto valueOf = [&](std::size_t index) {
      for (const Average& average : memory_.averages) {
        if (average.regressor == index) return static_cast<Real<V>>(average.usual);
      }
      return static_cast<Real<V>>(regressors_[index].values[day]);
    };
    return mu_ + regression_.from(valueOf).logVariance;
  }

  // The change in v when the variance goes a share of the way to its target.
  VOLGRID_INLINE V reversionFrom(V excess) const {
    const auto share = static_cast<Real<V>>(memory_.reversion);
    const V shortfall = static_cast<Real<V>>(kTargetAboveUsual) - excess;
    const V ratio = exp2Of(shortfall * static_cast<Real<V>>(kLog2E));
    return log2Of(1 + share * (ratio - 1)) * static_cast<Real<V>>(kLn2);
  }

  VOLGRID_INLINE void remember(V y, V range, PathState<V>& state) const {
    const V size = magnitude(y);
    // The move from close to close is in the return already, and a range says more without half of
    // it.
    const V netRange = range - minimum(range, size) / 2;
    for (std::size_t k = 0; k < memory_.averages.size(); ++k) {
      const Average& rule = memory_.averages[k];
      V average = state.averages[k];
      average += ((rule.ofRange ? netRange : size) - average) * static_cast<Real<V>>(1 / rule.days);
      average = minimum(maximum(average, inUnits(rule.lowest) + kTiny<V> - V{}),
                        inUnits(rule.highest) - V{});
      state.averages[k] = average;
    }
  }

  double inverseUnit_;
  Mean<V> mean_;
  Regression<V> regression_;
  Skew<V> skew_;
  Dynamics<V> dynamics_;
  V transitionSd_;
  V mu_;
  const std::vector<Regressor>& regressors_;
  const Memory& memory_;
  double centre_;
  const Regressor* span_ = nullptr;
};

}  // namespace volgrid
