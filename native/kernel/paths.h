// The vector side of simulation.h.
#pragma once

#include "../model/day.h"
#include "lookup.h"

namespace volgrid {

template <class V>
class VectorPaths : public Paths {
 public:
  explicit VectorPaths(const PathRequest& request)
      : simulator_(*request.problem.setting.family, request.draw, request.problem.regressors,
                   request.memory, request.problem.setting.centre),
        ratios_(request.memory.rangeRatios),
        vectors_((request.logVariances.size() + kLanes<V> - 1) / kLanes<V>),
        states_(vectors_),
        columns_(kColumns * vectors_),
        day_(request.firstDay),
        source_(request.source),
        asFraction_(request.simpleUnit > 0
                        ? static_cast<float>(std::exp(request.problem.setting.centre / 2) /
                                             request.simpleUnit)
                        : 0) {
    std::copy(request.shocks.cubics.begin(), request.shocks.cubics.end(), &table_[kTablePadding]);
    const double centre = request.problem.setting.centre;
    const auto inUnits = [&](double size) {
      return broadcast<V>(bounded<V>(size * std::exp(-centre / 2)));
    };
    PathState<V> state{V{}, inUnits(request.lag), V{}, {}};
    for (std::size_t k = 0; k < request.memory.averages.size(); ++k) {
      const Regressor& regressor = request.problem.regressors[request.memory.averages[k].regressor];
      state.averages[k] = inUnits(regressor.averageOn(day_)) + kTiny<V>;
    }
    const std::vector<double>& starts = request.logVariances;
    for (std::size_t index = 0; index < vectors_; ++index) {
      state.logVariance = fromLanes<V>([&](int lane) {
        return starts[std::min(index * kLanes<V> + lane, starts.size() - 1)] - centre;
      });
      states_[index] = state;
      column(kSums)[index] = V{};
    }
  }

  PathDay next() override {
    const ShockDay given = source_->next();
    for (std::size_t index = 0; index < vectors_; ++index) {
      const auto at = [&](const float* values) {
        return reinterpret_cast<const V*>(values)[index];
      };
      Shocks<V> shocks{symmetricOf(at(given.scores)), at(given.scores), at(given.noises), V{}};
      if (!ratios_.empty()) shocks.rangeRatio = rangeRatioAt(ratios_, at(given.places));
      const SimulatedDay<V> drawn = simulator_.step(day_, shocks, states_[index]);
      column(kReturns)[index] = drawn.value;
      column(kSums)[index] = extended(column(kSums)[index], drawn.value);
      column(kMeans)[index] = drawn.mean;
      column(kScales)[index] = drawn.scale;
    }
    ++day_;
    const auto floats = [&](int which) { return reinterpret_cast<const float*>(column(which)); };
    return {floats(kReturns), floats(kSums), floats(kMeans), floats(kScales)};
  }

 private:
  enum : std::uint8_t { kReturns, kSums, kMeans, kScales, kColumns };

  V* column(int which) const { return columns_.data() + which * vectors_; }

  // (1 + sum) (1 + y) - 1 for simple returns, where a price that reaches zero stays there.
  V extended(V sum, V y) const {
    if (asFraction_ == 0) return sum + y;
    return sum + maximum(y, broadcast<V>(-1 / asFraction_)) * (1 + asFraction_ * sum);
  }

  VOLGRID_INLINE V symmetricOf(V score) const {
    const V position =
        minimum(magnitude(score) * kShockPiecesPerUnit, broadcast<V>(kShockPieces - 0.5));
    const auto pieces = __builtin_convertvector(position, Integers<V>);
    const V along = position - __builtin_convertvector(pieces, V);
    const Quartet<V> c = quartetsAt<V>(table_.data(), bitCast<Bits<V>>(pieces));
    return withSignOf(((c.fourth * along + c.third) * along + c.second) * along + c.first, score);
  }

  DaySimulator<V> simulator_;
  alignas(16) std::array<float, kTablePadding + sizeof(ShockTable) / sizeof(float)> table_{};
  const std::vector<double>& ratios_;
  std::size_t vectors_;
  Buffer<PathState<V>> states_;
  Buffer<V> columns_;
  std::size_t day_;
  std::shared_ptr<ShockSource> source_;
  float asFraction_;  // turns a simple return into a share of the price
};

}  // namespace volgrid
