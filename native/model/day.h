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
    for (std::size_t k = 0; k < memory.averages.size(); ++k) {
      const Average& rule = memory.averages[k];
      const double perUnit = draw.coefficients[rule.regressor] / regressors[rule.regressor].unit;
      rules_[k] = {static_cast<Real<V>>(bounded<V>(2 * kLn2 * perUnit)),
                   static_cast<Real<V>>(1 / rule.days),
                   inUnits(rule.lowest) + static_cast<Real<V>>(kTiny<V>), inUnits(rule.highest)};
    }
  }

  // What is the same on every path.
  struct Common {
    Shift<V> shift;  // with each average at one
    V usual;         // v with h and the averages at their usual levels
    Real<V> perDay;  // the averages are of single days
  };

  // `day` indexes the regressors.
  VOLGRID_INLINE Common commonOn(std::size_t day) const {
    const auto shiftWith = [&](bool isUsual) {
      return regression_.from([&](std::size_t index) {
        const Regressor& regressor = regressors_[index];
        for (const Average& average : memory_.averages) {
          if (average.regressor == index)
            return static_cast<Real<V>>(isUsual ? average.usual
                                                : (centre_ - regressor.centre) / regressor.unit);
        }
        return static_cast<Real<V>>(regressor.values[day]);
      });
    };
    return {shiftWith(false), mu_ + shiftWith(true).logVariance,
            static_cast<Real<V>>(span_ == nullptr ? 1 : 1 / span_->averageOn(day))};
  }

  // The state moves on to the next day.
  VOLGRID_INLINE SimulatedDay<V> step(const Common& common, const Shocks<V>& shocks,
                                      PathState<V>& state) const {
    Shift<V> shift = common.shift;
    for (std::size_t k = 0; k < memory_.averages.size(); ++k)
      shift.logVariance += log2Of(state.averages[k]) * rules_[k].slope;
    shift.logVariance += state.level + shocks.outside;
    const V logVariance = state.logVariance + shift.logVariance;
    const V scale = scaleOf(logVariance);
    const V mean = mean_.at(state.lag, scale) + shift.mean;
    const V y =
        returnOf(mean, scale, skew_.present() ? skew_.apply(shocks.symmetric) : shocks.symmetric);
    state.lag = y;
    state.logVariance +=
        dynamics_.move(state.logVariance, shocks.score) + transitionSd_ * shocks.noise;

    V range{};
    if (!memory_.rangeRatios.empty()) {
      const V seen = memory_.rangesFollowState ? scale : scaleOf(mu_ + shift.logVariance);
      const V squared = seen * seen + y * y + kTiny<V>;
      range = shocks.rangeRatio * squared * inverseSqrt(squared);
    }
    remember(y * common.perDay, range * common.perDay, state);
    if (memory_.reversion > 0) {
      state.level = state.level * static_cast<Real<V>>(kLevelPersistence) +
                    reversionFrom(logVariance - common.usual);
    }
    return {y, mean, logVariance, scale, range};
  }

 private:
  static V scaleOf(V logVariance) { return exp2Of(logVariance * static_cast<Real<V>>(kLog2E / 2)); }

  Real<V> inUnits(double size) const {
    return static_cast<Real<V>>(bounded<V>(size * inverseUnit_));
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
      V average = state.averages[k];
      average += ((memory_.averages[k].ofRange ? netRange : size) - average) * rules_[k].rate;
      average = minimum(maximum(average, rules_[k].lowest - V{}), rules_[k].highest - V{});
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
  struct Rule {
    Real<V> slope, rate, lowest, highest;  // the slope is of v on log2(average)
  };
  std::array<Rule, kMostAverages> rules_{};
};

}  // namespace volgrid
