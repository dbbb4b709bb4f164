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
  double sd;  // of the standardised return
};

// One asset at the origin of a forecast.
struct JointAsset {
  const Problem* problem;
  const Parameters* draw;  // without skew and leverage, which its responses hold
  const Memory* memory;
  double logVariance;  // the mean of h
  double onRise;       // the coefficients of the panel's regressors
  double onMove;
  std::size_t group;   // whose averages those are
  double inverseSize;  // of its usual return, with its sign in the group. Zero leaves it out.
  double days;         // from which its mean is known
  bool isTied;         // if so, it is what its tie leaves over that is simulated
  std::vector<const Response*> responses;  // one for each step
  const double* spans;                     // likewise: how many of its own days that step covers
};

struct Term {
  std::size_t asset;
  float weight;
};

// An asset's gain, from those of others. lib/portfolio/ties/layer.ts has the equation.
struct Tie {
  std::size_t asset;
  std::vector<Term> same;
  std::vector<Term> before;
  float own;  // zero if nothing is left over, else one
  float drift;
  float pull;
  float keep;
  // For each origin: all that is known of the first gain, and the noise that is yet to be undone.
  std::vector<double> firsts;
  std::vector<double> noises;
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
  std::vector<std::array<double, 3>> groups;
};

// A sum of the assets' first shocks that is given. Each has unit variance and is uncorrelated with
// the others.
struct GivenSum {
  std::vector<float> direction;  // among the independent scores
  float score;               // along that direction, for the part of the move that ranks can hold
  std::vector<float> loads;  // on each asset's shock, as a gain
  float value;
  std::vector<float> responses;  // each shock's regression on the sum
};

struct GivenMoves {
  std::vector<GivenSum> sums;
  double distance = 0;  // of their scores
  // On a far wilder day than was forecast, each shock spreads by its widening about its centre.
  std::vector<float> centres;
  std::vector<float> widenings;
};

struct JointRequest {
  std::vector<JointAsset> assets;
  const std::vector<Tie>* ties;  // each after those that it draws on
  std::size_t origin;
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
