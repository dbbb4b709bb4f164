// The copula's part of a simulated day: a Student-t score for each asset, on a block of paths.
#pragma once

#include "correlations.h"
#include "lookup.h"

namespace volgrid {

template <class V>
class JointScores {
 public:
  static constexpr std::size_t kVectors = kJointBlock / kLanes<V>;

  explicit JointScores(const JointRequest& request)
      : request_(request),
        size_(request.assets.size()),
        market_([&](int /*lane*/) { return request.copula; }),
        independent_(size_ * kVectors),
        scores_(size_ * kVectors),
        shared_(kVectors) {}

  void start(const PathNumbers& numbers) {
    for (std::size_t index = 0; index < kVectors; ++index) {
      std::memcpy(&shared_[index].numbers, &numbers[index * kLanes<V>], sizeof(V));
      shared_[index].marketTerm = broadcast<V>(request_.marketTerm);
    }
  }

  void draw(std::size_t step) {
    step_ = step;
    root_ = &request_.roots[request_.rootOfStep[step]];
    drawIndependent();
    correlate();
    for (std::size_t index = 0; index < kVectors; ++index) {
      Shared& shared = shared_[index];
      shared.stretch = exp2Of((shared.marketTerm - static_cast<float>(request_.marketTerm)) *
                              static_cast<float>(kLog2E / 2));
      shared.marketTerm =
          market_.after(shared.marketTerm, shared.alongAxis, shared.distance, size_);
    }
  }

  VOLGRID_INLINE V score(std::size_t asset, std::size_t index) const {
    // The path's own market term stretches the move along the axis.
    const V stretch = shared_[index].stretch;
    const float loading = root_->loadings[asset];
    return (scores_[asset * kVectors + index] +
            (stretch - 1) * loading * shared_[index].alongAxis) *
           inverseSqrt(root_->variances[asset] + (stretch * stretch - 1) * loading * loading);
  }

  // One of its own for each asset, step and path.
  VOLGRID_INLINE V uniform(std::size_t asset, std::size_t index) const {
    return uniformOf<V>(randomBits<V>(shared_[index].numbers, keyOf(asset, kForRange)));
  }

 private:
  enum : std::uint8_t { kForScore, kForRange, kPurposes };

  // What a vector of paths has in common across the assets.
  struct Shared {
    Bits<V> numbers;
    V marketTerm;
    V distance, alongAxis, stretch;  // of one step
  };

  VOLGRID_INLINE std::uint32_t keyOf(std::size_t asset, int purpose) const {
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
      V* const values = &independent_[index];
      for (std::size_t asset = 0; asset < size_; ++asset)
        values[asset * kVectors] =
            mixing * normalOf<V>(randomBits<V>(shared.numbers, keyOf(asset, kForScore)));
      if (step_ == 0) condition(values);
      shared.distance = shared.alongAxis = V{};
      for (std::size_t asset = 0; asset < size_; ++asset)
        shared.distance += values[asset * kVectors] * values[asset * kVectors];
    }
  }

  void condition(V* values) const {
    for (const GivenSum& sum : request_.given.sums) {
      V shortfall = broadcast<V>(sum.score);
      for (std::size_t i = 0; i < size_; ++i) shortfall -= sum.direction[i] * values[i * kVectors];
      for (std::size_t i = 0; i < size_; ++i) values[i * kVectors] += sum.direction[i] * shortfall;
    }
  }

  void correlate() {
    constexpr std::size_t kAtOnce = 8;
    const JointRoot& root = *root_;
    for (std::size_t first = 0; first < kVectors; first += kAtOnce) {
      for (std::size_t i = 0; i < size_; ++i) {
        // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would lose the alignment
        V sums[kAtOnce] = {};
        const V* values = &independent_[first];
        for (std::size_t j = 0; j <= i; ++j, values += kVectors) {
          for (std::size_t k = 0; k < kAtOnce; ++k)
            sums[k] += root.lower[i * size_ + j] * values[k];
        }
        for (std::size_t k = 0; k < kAtOnce; ++k) {
          scores_[i * kVectors + first + k] = sums[k];
          shared_[first + k].alongAxis += root.weights[i] * sums[k];
        }
      }
    }
  }

  const JointRequest& request_;
  std::size_t size_;
  MarketTerm<V> market_;
  Buffer<V> independent_;
  Buffer<V> scores_;
  Buffer<Shared> shared_;
  const JointRoot* root_ = nullptr;
  std::size_t step_ = 0;
};

}  // namespace volgrid
