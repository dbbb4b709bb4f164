#pragma once

#include <array>
#include <cstdint>

namespace volgrid {

constexpr std::uint32_t kGoldenRatio = 0x9E3779B9;
constexpr std::array<std::uint32_t, 2> kMixers{0x7FEB352D, 0x846CA68B};

// Every input bit moves every output bit.
inline std::uint32_t mixed(std::uint32_t x) {
  x = (x ^ (x >> 16)) * kMixers[0];
  x = (x ^ (x >> 15)) * kMixers[1];
  return x ^ (x >> 16);
}

}  // namespace volgrid
