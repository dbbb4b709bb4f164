// The vector side of simulation.h.
#pragma once

#include "../model/compounding.h"
#include "../model/day.h"
#include "../simd/buffer.h"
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
        key_(request.seed),
        firstPath_(request.firstPath),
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
    const std::array<std::uint32_t, 3> keys{nextKey(), nextKey(), nextKey()};
    Bits<V> paths = laneNumbers<V>() + firstPath_;
    const auto common = simulator_.commonOn(day_);
    for (std::size_t index = 0; index < vectors_; ++index, paths += kLanes<V>) {
      const Bits<V> ranks = randomBits<V>(paths, keys[0]);
      const V score = normalOf<V>(ranks);
      Shocks<V> shocks{symmetricOf(score), score, normalOf<V>(randomBits<V>(paths, keys[1])), V{}};
      if (!ratios_.empty()) {
        shocks.rangeRatio = rangeRatioAt(
            ratios_, placeNear(uniformOf<V>(ranks), uniformOf<V>(randomBits<V>(paths, keys[2]))));
      }
      const SimulatedDay<V> drawn = simulator_.step(common, shocks, states_[index]);
      column(kReturns)[index] = drawn.value;
      column(kSums)[index] = compounded(column(kSums)[index], drawn.value, asFraction_);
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
  std::uint32_t nextKey() { return mixed(key_ += kGoldenRatio); }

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
  std::uint32_t key_;
  std::uint32_t firstPath_;
  float asFraction_;  // turns a simple return into a share of the price
};

}  // namespace volgrid
