// Independent shocks. A path's number and the seed decide all of its own.
#pragma once

#include "../simd/buffer.h"
#include "lookup.h"

namespace volgrid {

template <class V>
class SeededShocks : public ShockSource {
 public:
  SeededShocks(std::uint32_t seed, std::uint32_t firstPath, std::size_t paths, bool withRanges)
      : vectors_((paths + kLanes<V> - 1) / kLanes<V>),
        values_(3 * vectors_),
        key_(seed),
        firstPath_(firstPath),
        withRanges_(withRanges) {}

  ShockDay next() override {
    const std::array<std::uint32_t, 3> keys{nextKey(), nextKey(), nextKey()};
    V* const scores = values_.data();
    V* const noises = scores + vectors_;
    V* const places = noises + vectors_;
    Bits<V> paths = laneNumbers<V>() + firstPath_;
    for (std::size_t index = 0; index < vectors_; ++index, paths += kLanes<V>) {
      const Bits<V> ranks = randomBits<V>(paths, keys[0]);
      scores[index] = normalOf<V>(ranks);
      noises[index] = normalOf<V>(randomBits<V>(paths, keys[1]));
      if (!withRanges_) continue;
      places[index] = placeNear(uniformOf<V>(ranks), uniformOf<V>(randomBits<V>(paths, keys[2])));
    }
    const auto floats = [](const V* values) { return reinterpret_cast<const float*>(values); };
    return {floats(scores), floats(noises), floats(places)};
  }

 private:
  std::uint32_t nextKey() { return mixed(key_ += kGoldenRatio); }

  std::size_t vectors_;
  Buffer<V> values_;
  std::uint32_t key_;
  std::uint32_t firstPath_;
  bool withRanges_;
};

}  // namespace volgrid
