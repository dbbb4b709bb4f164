// Many simulated paths at one draw, a vector of them at a time, in single precision.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "../model/memory.h"
#include "../model/problem.h"

namespace volgrid {

// A 32-bit uniform number gives a normal one of up to 6.3.
constexpr int kShockPiecesPerUnit = 10;
constexpr int kShockPieces = 64;
constexpr double kLargestShock = 1e12;

// The values before the first row of a table that lookup.h reads.
constexpr std::size_t kTablePadding = 64;

// u as a cubic in each piece of |q|, with the piece running from 0 to 1.
struct ShockTable {
  alignas(16) std::array<float, 4 * std::size_t{kShockPieces}> cubics;
};

struct PathRequest {
  const Problem& problem;  // for its family, regressors and centre
  const Parameters& draw;
  const Memory& memory;
  ShockTable shocks;
  std::size_t firstDay;  // of the regressors
  double lag;
  std::vector<double> logVariances;  // h on the first day, for each path
  std::uint32_t seed;                // with a path's number, it decides all of that path's shocks
  std::uint32_t firstPath;
  double simpleUnit;  // 100 or 1 if returns are simple and compound, or 0 if they add up
};

// A value for each path, in units of exp(centre / 2).
struct PathDay {
  const float* returns;
  const float* sums;  // the return from the first day to this one
  const float* means;
  const float* scales;
};

class Paths {
 public:
  virtual ~Paths() = default;
  // Valid until the next call.
  virtual PathDay next() = 0;
};

}  // namespace volgrid
