// The tables that simulated paths read, a lane at a time.
#pragma once

#include "../simd/random.h"

namespace volgrid {

// Rows of four from one table, which begins with kTablePadding unused values.
template <class V>
VOLGRID_INLINE Quartet<V> quartetsAt(const float* table, Bits<V> rows) {
  // Every lane reads the same table, so each takes back the offset that loadQuartets gives it.
  const Bits<V> places = (rows - laneNumbers<V>()) * 4 + std::uint32_t{kTablePadding};
  std::array<std::uint32_t, kLanes<V>> offsets{};
  std::memcpy(offsets.data(), &places, sizeof places);
  return Instructions<V>::loadQuartets(table, offsets.data());
}

// From 0 to 1, near a rank.
template <class V>
VOLGRID_INLINE V placeNear(V rank, V uniform) {
  constexpr auto kShare = static_cast<float>(kNeighbouringShare);
  return (1 - kShare) * rank + kShare * uniform;
}

template <class V>
V rangeRatioAt(const std::vector<double>& ratios, V place) {
  const auto count = static_cast<float>(ratios.size());
  const auto index =
      __builtin_convertvector(minimum(place * count, broadcast<V>(count - 1)), Integers<V>);
  return fromLanes<V>([&](int lane) { return ratios[index[lane]]; });
}

}  // namespace volgrid
