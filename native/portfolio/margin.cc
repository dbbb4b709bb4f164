#include "margin.h"

#include <gsl/gsl_cdf.h>

#include "../model/regression.h"

namespace volgrid {
namespace {

// Nodes lie one SD apart, and this many each side of the mean.
constexpr int kReach = 6;
constexpr double kLeastProbability = 1e-300;
// Variances this close on the log scale share a table, which moves a 1% VaR by under 0.3%.
constexpr double kVarianceStep = 0.03;
// Standardised returns are tabulated at sinh(t), for t this far each side of zero.
constexpr double kFurthest = 9;
constexpr int kNodesPerUnit = 12;

}  // namespace

Margin::Reading Margin::read(double standardised, double variance) const {
  static const auto kWeights = [] {
    std::array<double, 2 * kReach + 1> weights{};
    for (int node = -kReach; node <= kReach; ++node)
      weights[node + kReach] = std::exp(-0.5 * node * node - kLogSqrt2Pi);
    return weights;
  }();
  const double sd = std::sqrt(variance);
  const double shrink = std::exp(-sd / 2);
  double inverseScale = std::exp(kReach * sd / 2);
  double density = kLeastProbability;
  double tail = kLeastProbability;
  double first = 0;
  double second = 0;
  const double side = standardised < 0 ? -1 : 1;
  for (int node = -kReach; node <= kReach; ++node, inverseScale *= shrink) {
    const auto [u, slope] = innovation_.symmetric(standardised * inverseScale);
    const double score = innovation_.tables().normalScore(u);
    const double prior = kWeights[node + kReach];
    const double weight = prior * innovation_.tables().density(u) * slope * inverseScale;
    const double move = draw_.phi * sd * node + draw_.sigma * draw_.rho * score;
    density += weight;
    tail += prior * std::erfc(side * score / std::sqrt(2.0)) / 2;
    first += weight * move;
    second += weight * move * move;
  }
  const double move = first / density;
  const double own = draw_.transitionSd();
  return {density, side * gsl_cdf_ugaussian_Qinv(tail), move,
          std::max(0.0, second / density - move * move) + own * own};
}

Response Margin::tabulate(double variance, const std::vector<double>& scores) const {
  // Walks up the returns, and interpolates between the two whose scores lie around a row's.
  double upper = -kFurthest;
  Reading below = read(std::sinh(upper), variance);
  Reading above = below;
  std::vector<double> returns;
  std::vector<double> moves;
  for (const double score : scores) {
    while (above.score < score && upper < kFurthest) {
      below = above;
      upper += 1.0 / kNodesPerUnit;
      above = read(std::sinh(upper), variance);
    }
    const double rise = above.score - below.score;
    const double back = rise > 0 ? std::clamp((above.score - score) / rise, 0.0, 1.0) : 0;
    returns.push_back(std::sinh(upper - back / kNodesPerUnit));
    moves.push_back(above.move + back * (below.move - above.move));
  }
  Response response{};
  double explained = 0;
  for (std::size_t row = 0; row < kResponseRows; ++row) {
    const double from = gsl_cdf_ugaussian_P(scores[row]);
    const double to = gsl_cdf_ugaussian_P(scores[row + 1]);
    const double move = (moves[row] + moves[row + 1]) / 2;
    response.sd += (to - from) * std::pow((returns[row] + returns[row + 1]) / 2, 2);
    explained += (to - from) * move * move;
    const std::array<double, 4> values{returns[row], returns[row + 1] - returns[row], move,
                                       (from + to) / 2};
    std::copy(values.begin(), values.end(), &response.rows[kTablePadding + 4 * row]);
  }
  response.sd = std::sqrt(response.sd);
  const double own = draw_.transitionSd();
  const double total = draw_.phi * draw_.phi * variance + draw_.sigma * draw_.sigma;
  response.nextVariance = std::max(total - explained, own * own);
  return response;
}

const Response& Margin::responseAt(double variance, const std::vector<double>& scores) {
  const long key = std::lround(std::log(variance) / kVarianceStep);
  auto found = responses_.find(key);
  if (found == responses_.end()) {
    const double rounded = std::exp(static_cast<double>(key) * kVarianceStep);
    found = responses_.emplace(key, tabulate(rounded, scores)).first;
  }
  return found->second;
}

Result rankReturns(const Problem& problem, const Work& work) {
  // Wider than this, the nodes would be too far apart.
  constexpr double kWidestVariance = 4;
  const Parameters& draw = problem.draws.front();
  const Margin margin(*problem.setting.family, draw);
  const Regression<double> regression(problem.regressors, &draw);
  Result result;
  auto& scores = result.columns["score"];
  auto& logDensities = result.columns["logDensity"];
  auto& scales = result.columns["scale"];
  auto& means = result.columns["mean"] = {draw.mu};
  auto& variances =
      result.columns["variance"] = {std::min(kWidestVariance, std::pow(draw.stationarySd(), 2))};
  for (std::size_t day = 0; day < problem.returns.size(); ++day) {
    work.stopIfCancelled();
    const double y = problem.returns[day];
    const double scale = std::exp((means.back() + regression.on(day).logVariance) / 2);
    const double unmoved = draw.phi * draw.phi * variances.back() + draw.sigma * draw.sigma;
    const Margin::Reading reading = std::isnan(y)
                                        ? Margin::Reading{NAN, NAN, 0, unmoved}
                                        : margin.read((y - draw.beta0) / scale, variances.back());
    scores.push_back(reading.score);
    logDensities.push_back(std::log(reading.density) - std::log(scale));
    scales.push_back(scale);
    means.push_back(draw.mu + draw.phi * (means.back() - draw.mu) + reading.move);
    variances.push_back(std::min(kWidestVariance, reading.nextVariance));
  }
  return result;
}

}  // namespace volgrid
