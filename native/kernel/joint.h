// What the kernel needs for many assets at once. docs/architecture.md has the model.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "simulation.h"

namespace volgrid {

// Square and symmetric, row after row. Only the lower triangle of a root is used.
using Square = std::vector<double>;

struct CopulaParameters {
  double response;  // of the correlations to a day's moves
  double persistence;
  double nu;
  double marketDecay;
  double marketSize;  // the market term rises with a large common move
  double marketFall;  // and with a fall
};

// The market term is the log of a factor on the common variance, and stays within this of zero.
constexpr double kLargestMarketTerm = 2;
// Of a standard normal variable.
constexpr float kMeanSize = 0.8F;

struct CopulaTarget {
  Square correlations;       // in the long run
  std::vector<double> axis;  // their first eigenvector
};

// Days of normal scores as Student-t scores at one nu. NaN is an asset that is not paired that day.
struct TScores {
  double nu;
  std::vector<double> values;     // day after day
  std::vector<double> constants;  // the terms of a day's log density that no correlation changes
};

struct Candidate {
  CopulaParameters parameters;
  const TScores* scores;
};

// A Student-t score x is in row kResponseRows / 2 + kRowsPerOctave log2(1 + |x| / 2), or its
// mirror.
constexpr int kResponseRows = 256;
constexpr float kRowsPerOctave = 24;

// What an asset's score makes of its day, when h is known to within a given variance. A row has the
// standardised return, its rise to the next row, the move in the mean of h, and the rank.
struct Response {
  alignas(16) std::array<float, kTablePadding + 4 * std::size_t{kResponseRows}> rows;
  double nextVariance;
};

// One asset at the origin of a forecast.
struct JointAsset {
  const Problem* problem;
  const Parameters* draw;  // without skew and leverage, which its responses hold
  const Memory* memory;
  double logVariance;  // the mean of h
  double onRise;       // the coefficients of the panel's regressors
  double onMove;
  double inverseSize;  // of its usual return, or zero if the panel's averages leave it out
  std::vector<const Response*> responses;  // one for each step
};

// The covariance of the scores at today's market term.
struct JointRoot {
  std::vector<float> lower;      // its Cholesky factor
  std::vector<float> variances;  // its diagonal
  std::vector<float> loadings;   // on the standardised move along the axis
  std::vector<float> weights;    // which give that move
};

// 1 / sqrt(chi-squared) at normal scores from -kMixingReach to kMixingReach.
constexpr int kMixingPieces = 256;
constexpr float kMixingReach = 6.4F;
using MixingTable = std::array<float, kMixingPieces + 1>;

// lib/portfolio/panel/averages.ts builds these from days that happened.
struct PanelAverages {
  std::array<double, 3> days;  // of the fast size, the slow size and the move
  double largestMove;          // in usual returns
  std::array<double, 3> values;
};

// The first assets may have their first return given.
struct GivenMoves {
  std::vector<double> whitened;      // their scores, through the inverse of the root
  std::vector<double> standardised;  // their returns
  double distance = 0;
};

struct JointRequest {
  std::vector<JointAsset> assets;
  std::size_t origin;  // the day of the regressors for the first step
  std::size_t later;   // and for the rest
  CopulaParameters copula;
  double marketTerm;
  std::vector<JointRoot> roots;
  std::vector<std::size_t> rootOfStep;
  const MixingTable* firstMixing;
  const MixingTable* mixing;
  GivenMoves given;
  PanelAverages panel;
  double logUnit;     // 100 or 1 if the returns are logarithms
  double simpleUnit;  // likewise if they are simple. Both are zero for differences.
  std::uint32_t seed;
};

constexpr std::size_t kJointBlock = 128;
using PathNumbers = std::array<std::uint32_t, kJointBlock>;

// Each has kJointBlock values for one asset, then for the next.
struct JointDay {
  const float* returns;
  const float* gains;  // from the first day to this one, for a position of one
};

class JointPaths {
 public:
  virtual ~JointPaths() = default;
  // A path's number and the seed decide all of it, so any path can be run again.
  virtual void start(const PathNumbers& numbers) = 0;
  // Valid until the next call.
  virtual JointDay next() = 0;
};

}  // namespace volgrid
