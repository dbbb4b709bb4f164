// The vector side of joint.h's paths. The copula gives each asset the rank of its shock, each takes
// the step that its own filter would, and the ties then add what follows from other assets.
#pragma once

#include "../model/day.h"
#include "gains.h"
#include "joint_scores.h"

namespace volgrid {

template <class V>
class VectorJointPaths : public JointPaths {
 public:
  explicit VectorJointPaths(const JointRequest& request)
      : request_(request),
        size_(request.assets.size()),
        scores_(request),
        gains_(request),
        simulators_(size_),
        starts_(size_),
        states_(size_ * kVectors),
        columns_(kColumns * size_ * kVectors),
        groups_(request.panel.groups.size() * kVectors),
        counted_(request.panel.groups.size()) {
    for (const JointAsset& asset : request.assets) {
      const Problem& problem = *asset.problem;
      const double centre = problem.setting.centre;
      PathState<V> start{broadcast<V>(asset.logVariance - centre), V{}, V{}, {}};
      for (std::size_t k = 0; k < asset.memory->averages.size(); ++k) {
        const Regressor& regressor = problem.regressors[asset.memory->averages[k].regressor];
        const double average = regressor.averageOn(request.origin) * std::exp(-centre / 2);
        start.averages[k] = broadcast<V>(bounded<V>(average)) + kTiny<V>;
      }
      starts_[built_] = start;
      new (&simulators_[built_]) DaySimulator<V>(*problem.setting.family, *asset.draw,
                                                 problem.regressors, *asset.memory, centre);
      ++built_;
      units_.push_back(static_cast<float>(bounded<V>(std::exp(centre / 2))));
      if (asset.inverseSize != 0) ++counted_[asset.group];
    }
  }

  ~VectorJointPaths() override {
    while (built_ > 0) simulators_[--built_].~DaySimulator();
  }

  void start(const PathNumbers& numbers) override {
    step_ = 0;
    scores_.start(numbers);
    for (std::size_t at = 0; at < counted_.size() * kVectors; ++at) {
      const auto& [fast, slow, move] = request_.panel.groups[at / kVectors];
      groups_[at] = {
          broadcast<V>(fast), broadcast<V>(slow), broadcast<V>(move), V{}, V{}, V{}, V{}};
      setRegressors(groups_[at]);
    }
    for (std::size_t at = 0; at < size_ * kVectors; ++at) {
      if (!isOneDay() || !request_.given.sums.empty()) states_[at] = starts_[at / kVectors];
      column(kTotals)[at] = column(kLearnt)[at] = V{};
    }
  }

  JointDay next() override {
    scores_.draw(step_);
    if (step_ == 0 && !request_.given.sums.empty()) {
      meetGivenMoves();
    } else {
      for (std::size_t asset = 0; asset < size_; ++asset)
        stepAsset(asset, states_.data(), [](std::size_t /*at*/, V drawn) { return drawn; });
    }
    for (const Tie& tie : *request_.ties) follow(tie);
    for (std::size_t asset = 0; asset < size_; ++asset) record(asset);
    if (++step_ < request_.rootOfStep.size()) remember();
    return {reinterpret_cast<const float*>(column(kReturns)),
            reinterpret_cast<const float*>(column(kTotals))};
  }

 private:
  static constexpr std::size_t kVectors = JointScores<V>::kVectors;
  enum : std::uint8_t {
    kReturns,
    kGains,      // of this step
    kLastGains,  // of the step before
    kTotals,     // of all the steps
    kLearnt,     // what the path's own days have added to the mean
    kNoises,     // a tie's, which are yet to be undone
    kColumns
  };

  struct Group {
    V fast, slow, move;
    V riseRegressor, moveRegressor, sizeToday, moveToday;  // of one step
  };

  bool isOneDay() const { return request_.rootOfStep.size() == 1; }
  V* column(int which) const { return columns_.data() + which * size_ * kVectors; }

  // `revised` may replace the standardised return that was drawn.
  template <class Revised>
  void stepAsset(std::size_t asset, PathState<V>* states, const Revised& revised) {
    const JointAsset& own = request_.assets[asset];
    const std::vector<double>& ratios = own.memory->rangeRatios;
    const bool needsRange = !ratios.empty() && step_ + 1 < own.responses.size();
    const auto inverseSigma = static_cast<float>(1 / own.draw->sigma);
    const auto span = static_cast<float>(own.spans[step_]);
    const float rootSpan = std::sqrt(span);
    // Learning the mean as it goes gives a path the spread of one whose mean is uncertain.
    const auto learning = static_cast<float>(1 / (own.days + static_cast<double>(step_) + 1));
    const std::size_t first = asset * kVectors;
    // Each loop is short, so that a processor can work on several vectors at once.
    for (std::size_t index = 0; index < kVectors; ++index)
      places_[index] = placeOf(scores_.score(asset, index));
    for (std::size_t index = 0; index < kVectors; ++index) {
      V along;
      const Quartet<V> row = rowAt(*own.responses[step_], places_[index], along);
      const Group& group = groups_[own.group * kVectors + index];
      Shocks<V>& shocks = shocks_[index];
      shocks.symmetric = revised(first + index, row.first + along * row.second);
      shocks.score = V{};
      shocks.noise = row.third * inverseSigma;
      shocks.outside = static_cast<float>(own.onRise) * group.riseRegressor +
                       static_cast<float>(own.onMove) * group.moveRegressor;
      shocks.rangeRatio =
          needsRange ? rangeRatioAt(ratios, placeNear(row.fourth, scores_.uniform(asset, index)))
                     : V{};
    }
    const auto keep = [&](std::size_t at, V value, V mean) {
      const V shock = units_[asset] * rootSpan * (value - mean);
      column(kReturns)[at] = span * (units_[asset] * mean + column(kLearnt)[at]) + shock;
      column(kLearnt)[at] += learning * shock;
    };
    const auto common = simulators_[asset].commonOn(request_.origin);
    if (isOneDay()) {
      // Every path starts alike, and none goes on.
      PathState<V> state = starts_[asset];
      const SimulatedDay<V> day = simulators_[asset].step(common, shocks_[0], state);
      for (std::size_t index = 0; index < kVectors; ++index)
        keep(first + index, returnOf(day.mean, day.scale, shocks_[index].symmetric), day.mean);
    } else {
      for (std::size_t index = 0; index < kVectors; ++index) {
        const SimulatedDay<V> day =
            simulators_[asset].step(common, shocks_[index], states[first + index]);
        keep(first + index, day.value, day.mean);
      }
    }
    for (std::size_t at = first; at < first + kVectors; ++at)
      column(kGains)[at] = gains_.of(column(kReturns)[at], own.isTied);
  }

  // Ranks cannot hold a sum, or a move far beyond the forecast. So after a trial step, a regression
  // spreads what is still missing over the assets.
  void meetGivenMoves() {
    const std::size_t count = size_ * kVectors;
    Buffer<PathState<V>> trial(count);
    Buffer<V> kept(3 * count);
    V* const means = kept.data();
    V* const scales = means + count;
    V* const gains = scales + count;
    const auto tryAll = [&](const auto& revised) {
      std::copy_n(states_.data(), count, trial.data());
      for (std::size_t asset = 0; asset < size_; ++asset) stepAsset(asset, trial.data(), revised);
      for (std::size_t at = 0; at < count; ++at) column(kLearnt)[at] = V{};
    };
    tryAll([](std::size_t /*at*/, V /*drawn*/) { return V{}; });
    std::copy_n(column(kReturns), count, means);
    tryAll([](std::size_t /*at*/, V /*drawn*/) { return broadcast<V>(1); });
    for (std::size_t at = 0; at < count; ++at) scales[at] = column(kReturns)[at] - means[at];
    tryAll([](std::size_t /*at*/, V drawn) { return drawn; });

    const GivenMoves& given = request_.given;
    for (std::size_t at = 0; at < count; ++at) {
      const float centre = given.centres[at / kVectors];
      gains[at] = centre + given.widenings[at / kVectors] * (column(kGains)[at] - centre);
    }
    // No price falls below zero, so others must make up for one that would.
    constexpr std::size_t kRounds = 4;
    for (std::size_t turn = 0; turn < kRounds * given.sums.size(); ++turn) {
      const GivenSum& sum = given.sums[turn % given.sums.size()];
      for (std::size_t index = 0; index < kVectors; ++index) {
        V missing = broadcast<V>(sum.value);
        for (std::size_t i = 0; i < size_; ++i)
          missing -= sum.loads[i] * gains_.floored(gains[i * kVectors + index]);
        for (std::size_t i = 0; i < size_; ++i)
          gains[i * kVectors + index] += sum.responses[i] * missing;
      }
    }
    for (std::size_t asset = 0; asset < size_; ++asset) {
      stepAsset(asset, states_.data(), [&](std::size_t at, V /*drawn*/) {
        return (gains_.returnFrom(gains[at], request_.assets[asset].isTied) - means[at]) /
               (scales[at] + kTiny<V>);
      });
    }
    // A stress says nothing of the mean.
    for (std::size_t at = 0; at < count; ++at) {
      column(kGains)[at] = gains_.floored(gains[at]);
      column(kLearnt)[at] = V{};
    }
  }

  void follow(const Tie& tie) {
    for (std::size_t index = 0; index < kVectors; ++index) {
      const std::size_t at = tie.asset * kVectors + index;
      const auto sumOf = [&](const std::vector<Term>& terms, int which) {
        V sum{};
        for (const Term& term : terms)
          sum += term.weight * column(which)[term.asset * kVectors + index];
        return sum;
      };
      V& noise = column(kNoises)[at];
      if (step_ == 0) noise = broadcast<V>(tie.noises[request_.origin]);
      const V known = step_ == 0 ? broadcast<V>(tie.firsts[request_.origin])
                                 : sumOf(tie.before, kLastGains) + tie.drift - tie.pull * noise;
      const V left = tie.own * column(kGains)[at];
      noise = tie.keep * noise + left;
      column(kGains)[at] = gains_.floored(sumOf(tie.same, kGains) + known + left);
      column(kReturns)[at] = gains_.returnFrom(column(kGains)[at], false);
    }
  }

  void record(std::size_t asset) {
    const JointAsset& own = request_.assets[asset];
    for (std::size_t index = 0; index < kVectors; ++index) {
      const std::size_t at = asset * kVectors + index;
      const V gain = column(kLastGains)[at] = column(kGains)[at];
      column(kTotals)[at] = gains_.extended(column(kTotals)[at], gain);
      if (step_ + 1 == request_.rootOfStep.size()) continue;
      const V relative = limited(column(kReturns)[at] * static_cast<float>(own.inverseSize),
                                 request_.panel.largestMove);
      Group& group = groups_[own.group * kVectors + index];
      group.sizeToday += magnitude(relative);
      group.moveToday += relative;
    }
  }

  // Among the rows of a Response.
  VOLGRID_INLINE static V placeOf(V score) {
    constexpr float kMiddle = kResponseRows / 2.0F;
    const V octaves = withSignOf(log2Of(1 + magnitude(score) / 2), score);
    return limited(octaves * kRowsPerOctave, kMiddle - 0.01) + kMiddle;
  }

  VOLGRID_INLINE static Quartet<V> rowAt(const Response& response, V position, V& along) {
    const auto rows = __builtin_convertvector(position, Integers<V>);
    along = position - __builtin_convertvector(rows, V);
    // The mask keeps a score that has overflowed inside the table.
    return quartetsAt<V>(response.rows.data(), bitCast<Bits<V>>(rows) & (kResponseRows - 1));
  }

  static void setRegressors(Group& group) {
    group.riseRegressor = log2Of(group.fast / group.slow) * static_cast<float>(2 * kLn2);
    group.moveRegressor = group.move / group.slow;
    group.sizeToday = group.moveToday = V{};
  }

  void remember() {
    const auto& [fast, slow, move] = request_.panel.days;
    for (std::size_t at = 0; at < counted_.size() * kVectors; ++at) {
      const auto count = static_cast<float>(counted_[at / kVectors]);
      if (count == 0) continue;
      Group& group = groups_[at];
      const V size = group.sizeToday / count + kTiny<V>;
      group.fast += (size - group.fast) / static_cast<float>(fast);
      group.slow += (size - group.slow) / static_cast<float>(slow);
      group.move += (group.moveToday / count - group.move) / static_cast<float>(move);
      setRegressors(group);
    }
  }

  const JointRequest& request_;
  std::size_t size_;
  JointScores<V> scores_;
  Gains<V> gains_;
  Buffer<DaySimulator<V>> simulators_;
  Buffer<PathState<V>> starts_;
  Buffer<PathState<V>> states_;
  Buffer<V> columns_;
  Buffer<Group> groups_;
  // Of one asset and step.
  Buffer<V> places_{kVectors};
  Buffer<Shocks<V>> shocks_{kVectors};
  std::vector<std::size_t> counted_;  // each group's assets
  std::vector<float> units_;
  std::size_t built_ = 0;
  std::size_t step_ = 0;
};

}  // namespace volgrid
