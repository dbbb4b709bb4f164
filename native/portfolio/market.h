// All the assets at the origins of some forecasts, and the paths that start from one of them.
#pragma once

#include "copula.h"
#include "given.h"

namespace volgrid {

// A "day" of its problem is a forecast origin.
struct AssetAtOrigins {
  Problem problem;
  Memory memory;
  double onRise;
  double onMove;
  std::size_t group;
  double days;
  std::vector<double> spans;  // by origin, then by step
  std::vector<double> means;  // of h
  std::vector<double> variances;
  std::vector<double> inverseSizes;
};

struct MarketPlan {
  Kernel kernel;
  std::vector<AssetAtOrigins> assets;
  std::vector<Tie> ties;
  CopulaTarget target;
  CopulaParameters copula;
  CopulaState state;
  std::vector<PanelAverages> panels;  // one for each origin
  std::vector<double> seeds;          // likewise
  Stress stress;
  std::size_t horizon;
  std::size_t paths;
  double logUnit;
  double simpleUnit;
};

class Market {
 public:
  Market(const MarketPlan& plan, const Work& work);

  // Each asset's first shock in a request of this market's.
  std::vector<FirstShock> firstShocks(const JointRequest& request) const;
  // It refers to this market.
  JointRequest requestOn(std::size_t origin, const CopulaState& state, const Work& work) const;

 private:
  const MarketPlan& plan_;
  std::unique_ptr<Symmetric> law_;
  MixingTable firstMixing_;
  MixingTable mixing_;
  std::vector<Parameters> plainDraws_;
  std::vector<std::unique_ptr<Margin>> margins_;
  std::vector<std::vector<const Response*>> responses_;  // by asset, then origin after origin
};

inline std::size_t blocksOf(std::size_t paths) { return (paths + kJointBlock - 1) / kJointBlock; }

// A step of `count` paths, from place `first` among those that are run.
using StepVisitor = std::function<void(std::size_t step, std::size_t first, std::size_t count,
                                       const JointDay& day)>;

// Runs one of `parts` equal shares of the paths: those with the given numbers, or else all.
void runPaths(const MarketPlan& plan, const JointRequest& request, std::size_t part,
              std::size_t parts, const Work& work, const StepVisitor& visit,
              const std::vector<std::uint32_t>* numbers = nullptr);

// For riskOf: the larger side of a book whose loss has no mean, and otherwise zero.
double logScaleOf(const MarketPlan& plan, const double* positions);

// Adds what the positions have lost by a JointDay's gains to each of `count` paths' losses.
void addLosses(const double* positions, std::size_t assets, const float* gains, std::size_t count,
               float* losses);

// Each asset's returns under its number, laid out as one series' scenarios are.
Result jointScenarios(const MarketPlan& plan, const Work& work);

}  // namespace volgrid
