// The vector side of joint.h's paths. The copula gives each asset the rank of its return, and each
// then takes the step that its own filter would.
#pragma once

#include "../model/compounding.h"
#include "../model/day.h"
#include "correlations.h"
#include "lookup.h"

namespace volgrid {

template <class V>
class VectorJointPaths : public JointPaths {
 public:
  explicit VectorJointPaths(const JointRequest& request)
      : request_(request),
        size_(request.assets.size()),
        market_([&](int /*lane*/) { return request.copula; }),
        simulators_(size_),
        starts_(size_),
        states_(size_ * kVectors),
        columns_(kColumns * size_ * kVectors),
        shared_(kVectors) {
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
      if (asset.inverseSize > 0) ++counted_;
    }
  }

  ~VectorJointPaths() override {
    while (built_ > 0) simulators_[--built_].~DaySimulator();
  }

  void start(const PathNumbers& numbers) override {
    step_ = 0;
    const auto& [fast, slow, move] = request_.panel.values;
    for (std::size_t index = 0; index < kVectors; ++index) {
      Shared& shared = shared_[index];
      std::memcpy(&shared.numbers, &numbers[index * kLanes<V>], sizeof(V));
      shared.marketTerm = broadcast<V>(request_.marketTerm);
      shared.fast = broadcast<V>(fast);
      shared.slow = broadcast<V>(slow);
      shared.move = broadcast<V>(move);
    }
    for (std::size_t at = 0; at < size_ * kVectors; ++at) {
      states_[at] = starts_[at / kVectors];
      column(kGains)[at] = V{};
    }
  }

  JointDay next() override {
    const JointRoot& root = request_.roots[request_.rootOfStep[step_]];
    drawIndependent();
    correlate(root);
    for (std::size_t index = 0; index < kVectors; ++index) {
      Shared& shared = shared_[index];
      shared.halfFactor = exp2Of((shared.marketTerm - static_cast<float>(request_.marketTerm)) *
                                 static_cast<float>(kLog2E / 2));
      shared.riseRegressor = log2Of(shared.fast / shared.slow) * static_cast<float>(2 * kLn2);
      shared.moveRegressor = shared.move / shared.slow;
      shared.sizeToday = shared.moveToday = V{};
    }
    for (std::size_t asset = 0; asset < size_; ++asset) stepAsset(asset, root);
    for (std::size_t index = 0; index < kVectors; ++index) remember(shared_[index]);
    ++step_;
    return {reinterpret_cast<const float*>(column(kReturns)),
            reinterpret_cast<const float*>(column(kGains))};
  }

 private:
  static constexpr std::size_t kVectors = kJointBlock / kLanes<V>;
  enum : std::uint8_t { kIndependent, kScores, kReturns, kGains, kColumns };
  enum : std::uint8_t { kForScore, kForRange, kPurposes };

  // What a vector of paths has in common across the assets.
  struct Shared {
    Bits<V> numbers;
    V marketTerm, fast, slow, move;
    // The rest hold for one step.
    V distance, alongAxis, halfFactor, riseRegressor, moveRegressor, sizeToday, moveToday;
  };

  V* column(int which) const { return columns_.data() + which * size_ * kVectors; }
  std::size_t givenNow() const { return step_ == 0 ? request_.given.whitened.size() : 0; }

  std::uint32_t keyOf(std::size_t asset, int purpose) const {
    const auto place = (step_ * (size_ + 1) + asset) * kPurposes + purpose;
    return mixed(request_.seed + kGoldenRatio * static_cast<std::uint32_t>(place + 1));
  }

  // Normal variables over the root of one chi-squared variable.
  void drawIndependent() {
    const MixingTable& table = *(step_ == 0 ? request_.firstMixing : request_.mixing);
    const double known = step_ == 0 ? request_.given.distance : 0;
    const auto spread = static_cast<float>(std::sqrt(request_.copula.nu + known));
    for (std::size_t index = 0; index < kVectors; ++index) {
      Shared& shared = shared_[index];
      const V place =
          (normalOf<V>(randomBits<V>(shared.numbers, keyOf(size_, kForScore))) + kMixingReach) *
          (kMixingPieces / (2 * kMixingReach));
      const V mixing = spread * fromLanes<V>([&](int lane) {
                         const int piece = std::clamp<int>(place[lane], 0, kMixingPieces - 1);
                         const float along = place[lane] - static_cast<float>(piece);
                         return table[piece] + along * (table[piece + 1] - table[piece]);
                       });
      V distance{};
      for (std::size_t asset = 0; asset < size_; ++asset) {
        const V value =
            asset < givenNow()
                ? broadcast<V>(request_.given.whitened[asset])
                : mixing * normalOf<V>(randomBits<V>(shared.numbers, keyOf(asset, kForScore)));
        column(kIndependent)[asset * kVectors + index] = value;
        distance += value * value;
      }
      shared.distance = distance;
      shared.alongAxis = V{};
    }
  }

  void correlate(const JointRoot& root) {
    constexpr std::size_t kAtOnce = 8;
    for (std::size_t first = 0; first < kVectors; first += kAtOnce) {
      for (std::size_t i = 0; i < size_; ++i) {
        // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would lose the alignment
        V sums[kAtOnce] = {};
        const V* values = column(kIndependent) + first;
        for (std::size_t j = 0; j <= i; ++j, values += kVectors) {
          for (std::size_t k = 0; k < kAtOnce; ++k)
            sums[k] += root.lower[i * size_ + j] * values[k];
        }
        for (std::size_t k = 0; k < kAtOnce; ++k) {
          column(kScores)[i * kVectors + first + k] = sums[k];
          shared_[first + k].alongAxis += root.weights[i] * sums[k];
        }
      }
    }
  }

  void stepAsset(std::size_t asset, const JointRoot& root) {
    const JointAsset& own = request_.assets[asset];
    const std::vector<double>& ratios = own.memory->rangeRatios;
    const bool isLast = step_ + 1 == own.responses.size();
    const float compounds = request_.logUnit + request_.simpleUnit > 0 ? 1 : 0;
    const float loading = root.loadings[asset];
    const auto inverseSigma = static_cast<float>(1 / own.draw->sigma);
    const std::size_t day = step_ == 0 ? request_.origin : request_.later;
    const std::uint32_t key = keyOf(asset, kForRange);
    for (std::size_t index = 0; index < kVectors; ++index) {
      const std::size_t at = asset * kVectors + index;
      Shared& shared = shared_[index];
      // The path's own market term stretches the move along the axis.
      const V stretch = shared.halfFactor;
      const V score =
          (column(kScores)[at] + (stretch - 1) * loading * shared.alongAxis) *
          inverseSqrt(root.variances[asset] + (stretch * stretch - 1) * loading * loading);
      V along;
      const Quartet<V> row = rowAt(*own.responses[step_], score, along);
      Shocks<V> shocks{row.first + along * row.second, V{}, row.third * inverseSigma, V{},
                       static_cast<float>(own.onRise) * shared.riseRegressor +
                           static_cast<float>(own.onMove) * shared.moveRegressor};
      if (asset < givenNow()) shocks.symmetric = broadcast<V>(request_.given.standardised[asset]);
      if (!ratios.empty() && !isLast) {
        shocks.rangeRatio = rangeRatioAt(
            ratios, placeNear(row.fourth, uniformOf<V>(randomBits<V>(shared.numbers, key))));
      }
      const V y = units_[asset] * simulators_[asset].step(day, shocks, states_[at]).value;
      column(kReturns)[at] = y;
      column(kGains)[at] = compounded(column(kGains)[at], gainOf(y), compounds);
      const V relative =
          limited(y * static_cast<float>(own.inverseSize), request_.panel.largestMove);
      shared.sizeToday += magnitude(relative);
      shared.moveToday += relative;
    }
  }

  VOLGRID_INLINE static Quartet<V> rowAt(const Response& response, V score, V& along) {
    constexpr float kMiddle = kResponseRows / 2.0F;
    const V octaves = withSignOf(log2Of(1 + magnitude(score) / 2), score);
    const V position = limited(octaves * kRowsPerOctave, kMiddle - 0.01) + kMiddle;
    const auto rows = __builtin_convertvector(position, Integers<V>);
    along = position - __builtin_convertvector(rows, V);
    // The mask keeps a score that has overflowed inside the table.
    return quartetsAt<V>(response.rows.data(), bitCast<Bits<V>>(rows) & (kResponseRows - 1));
  }

  // What a position of one gains from a return.
  VOLGRID_INLINE V gainOf(V y) const {
    if (request_.simpleUnit > 0) return y * static_cast<float>(1 / request_.simpleUnit);
    if (request_.logUnit == 0) return y;
    const V x = y * static_cast<float>(1 / request_.logUnit);
    // exp(x) - 1 loses the digits of a small x.
    const V small = x * (1 + x * (0.5F + x * (1.0F / 6 + x * (1.0F / 24))));
    return magnitude(x) < 0.1F ? small : exp2Of(x * static_cast<float>(kLog2E)) - 1;
  }

  void remember(Shared& shared) const {
    shared.marketTerm = market_.after(shared.marketTerm, shared.alongAxis, shared.distance, size_);
    if (counted_ == 0) return;
    const auto& [fast, slow, move] = request_.panel.days;
    const V size = shared.sizeToday / static_cast<float>(counted_) + kTiny<V>;
    shared.fast += (size - shared.fast) / static_cast<float>(fast);
    shared.slow += (size - shared.slow) / static_cast<float>(slow);
    shared.move +=
        (shared.moveToday / static_cast<float>(counted_) - shared.move) / static_cast<float>(move);
  }

  const JointRequest& request_;
  std::size_t size_;
  MarketTerm<V> market_;
  Buffer<DaySimulator<V>> simulators_;
  Buffer<PathState<V>> starts_;
  Buffer<PathState<V>> states_;
  Buffer<V> columns_;
  Buffer<Shared> shared_;
  std::vector<float> units_;
  std::size_t built_ = 0;
  std::size_t counted_ = 0;
  std::size_t step_ = 0;
};

}  // namespace volgrid
