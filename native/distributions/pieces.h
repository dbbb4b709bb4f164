// Cubic pieces that stand in for the special functions inside the recursion.
//
// A piece is found from the leading bits of |z| + kPieceOffset, so each octave has the same number.
// GSL is called only at nodes spaced evenly in log nu, once a process; any other nu is a blend.
#pragma once

#include <array>
#include <cstdint>

#include "core.h"
#include "families.h"

namespace volgrid {

constexpr int kPieceBits = 5;  // 32 pieces an octave
constexpr int kLowestOctave = -8;
constexpr int kOctaves = 18;
constexpr int kPieces = kOctaves << kPieceBits;
constexpr double kPieceOffset = 1.0 / (1 << -kLowestOctave);
constexpr double kLargestTabulated = (1 << (kOctaves + kLowestOctave)) - 1;
constexpr int kBlendedNodes = 8;

enum class Curve : std::uint8_t { kLog2Density, kNormalScore };

double exactCurve(const Family& family, Curve curve, double z, double nu);

// Four coefficients a piece, in powers of the distance from its left end.
using Pieces = std::array<double, 4 * std::size_t{kPieces}>;

double nuAtNode(const Family& family, int node);

// Lagrange's weights for the nodes from `first` on.
struct NodeWeights {
  int first;
  std::array<double, kBlendedNodes> weights;
};

NodeWeights nodesAround(const Family& family, double nu);

// A curve at one nu.
struct Node {
  Pieces pieces;
  ChebyshevSeries series;

  double at(double z) const;
};

struct Blend {
  std::array<const Node*, kBlendedNodes> nodes;
  std::array<double, kBlendedNodes> weights;

  // For z from 0 to kLargestTabulated.
  double at(double z) const;
  std::optional<Core> core(Curve curve, double tolerance) const;
};

Blend blendFor(const Family& family, Curve curve, double nu);

}  // namespace volgrid
