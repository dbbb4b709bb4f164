#include "market.h"

#include <gsl/gsl_cdf.h>

#include "../kernel/correlations.h"
#include "../model/regression.h"

namespace volgrid {
namespace {

// A root costs the cube of the assets, so one serves until this much more of today is forgotten.
constexpr double kFadeForNewRoot = 0.05;

MixingTable mixingTable(double degrees) {
  constexpr int kHalvings = 24;
  MixingTable table{};
  for (int piece = 0; piece <= kMixingPieces; ++piece) {
    const double above = gsl_cdf_ugaussian_P(kMixingReach * (2.0 * piece / kMixingPieces - 1));
    double low = -20;
    double high = std::log(degrees + 200) + 1;
    for (int step = 0; step < kHalvings; ++step) {
      const double middle = (low + high) / 2;
      (gsl_cdf_gamma_Q(std::exp(middle), degrees / 2, 2) > above ? low : high) = middle;
    }
    table[piece] = static_cast<float>(std::exp(-low / 2));
  }
  return table;
}

JointRoot rootOf(const CopulaTarget& target, const CopulaState& state) {
  const std::size_t size = target.axis.size();
  Square matrix = covariancesOf(target, state);
  std::vector<double> loadings(size);
  for (std::size_t i = 0; i < size; ++i)
    loadings[i] = dotOf(&matrix[i * size], target.axis.data(), size);
  const double sd = std::sqrt(dotOf(loadings.data(), target.axis.data(), size));
  JointRoot root;
  for (std::size_t i = 0; i < size; ++i) {
    root.variances.push_back(static_cast<float>(matrix[i * (size + 1)]));
    root.loadings.push_back(static_cast<float>(loadings[i] / sd));
    root.weights.push_back(static_cast<float>(target.axis[i] / sd));
  }
  std::vector<double> inverses(size);
  factorise(matrix.data(), size, size, inverses.data());
  root.lower.assign(matrix.begin(), matrix.end());
  return root;
}

}  // namespace

Market::Market(const MarketPlan& plan, const Work& work)
    : plan_(plan),
      law_(studentT(plan.copula.nu)),
      firstMixing_(mixingTable(plan.copula.nu + static_cast<double>(plan.stress.values.size()))),
      mixing_(plan.stress.values.empty() ? firstMixing_ : mixingTable(plan.copula.nu)),
      plainDraws_(plan.assets.size()),
      margins_(plan.assets.size()),
      responses_(plan.assets.size()) {
  std::vector<double> scores;
  for (int row = -kResponseRows / 2; row <= kResponseRows / 2; ++row) {
    const double size = 2 * (std::exp2(std::abs(row) / double{kRowsPerOctave}) - 1);
    scores.push_back(law_->normalScore(std::copysign(size, row)));
  }
  work.forEach(static_cast<int>(plan.assets.size()), [&](int index) {
    const AssetAtOrigins& asset = plan.assets[index];
    Parameters& plain = plainDraws_[index] = asset.problem.draws.front();
    margins_[index] = std::make_unique<Margin>(*asset.problem.setting.family, plain);
    plain.skew = plain.rho = 0;
    for (double variance : asset.variances) {
      work.stopIfCancelled();
      for (std::size_t step = 0; step < plan.horizon; ++step) {
        responses_[index].push_back(&margins_[index]->responseAt(variance, scores));
        variance = responses_[index].back()->nextVariance;
      }
    }
  });
}

std::vector<FirstShock> Market::firstShocks(const JointRequest& request) const {
  const double unit = std::max(1.0, plan_.logUnit + plan_.simpleUnit);
  std::vector<FirstShock> shocks;
  for (const JointAsset& asset : request.assets) {
    const auto& [fast, slow, move] = request.panel.groups[asset.group];
    const double logVariance =
        asset.logVariance +
        Regression<double>(asset.problem->regressors, asset.draw).on(request.origin).logVariance +
        asset.onRise * 2 * std::log(fast / slow) + asset.onMove * move / slow;
    const double scale = std::sqrt(asset.spans[0]) * std::exp(logVariance / 2) / unit;
    const std::size_t i = shocks.size();
    shocks.push_back({asset.spans[0] * asset.draw->beta0 / unit, scale,
                      scale * asset.responses[0]->sd, margins_[i].get(),
                      plan_.assets[i].variances[request.origin]});
  }
  return shocks;
}

JointRequest Market::requestOn(std::size_t origin, const CopulaState& state,
                               const Work& work) const {
  JointRequest request{{},
                       &plan_.ties,
                       origin,
                       plan_.copula,
                       state.marketTerm,
                       {},
                       {},
                       &firstMixing_,
                       &mixing_,
                       {},
                       plan_.panels[origin],
                       plan_.logUnit,
                       plan_.simpleUnit,
                       static_cast<std::uint32_t>(plan_.seeds[origin])};
  for (std::size_t i = 0; i < plan_.assets.size(); ++i) {
    const AssetAtOrigins& asset = plan_.assets[i];
    const Response* const* first = &responses_[i][origin * plan_.horizon];
    request.assets.push_back({&asset.problem,
                              &plainDraws_[i],
                              &asset.memory,
                              asset.means[origin],
                              asset.onRise,
                              asset.onMove,
                              asset.group,
                              asset.inverseSizes[origin],
                              asset.days,
                              false,
                              {first, first + plan_.horizon},
                              &asset.spans[origin * plan_.horizon]});
  }
  for (const Tie& tie : plan_.ties) request.assets[tie.asset].isTied = true;
  // The slow part moves little within a horizon, so every path takes its expected course.
  double kept = 1;
  double keptAtRoot = INFINITY;
  for (std::size_t step = 0; step < plan_.horizon; ++step) {
    if (keptAtRoot - kept > kFadeForNewRoot) {
      work.stopIfCancelled();
      CopulaState expected = state;
      for (std::size_t at = 0; at < state.slow.size(); ++at)
        expected.slow[at] += (1 - kept) * (plan_.target.correlations[at] - state.slow[at]);
      request.roots.push_back(rootOf(plan_.target, expected));
      keptAtRoot = kept;
    }
    request.rootOfStep.push_back(request.roots.size() - 1);
    kept *= plan_.copula.response + plan_.copula.persistence;
  }
  if (!plan_.stress.values.empty())
    request.given =
        givenMoves(plan_.stress, firstShocks(request), request.roots.front(), law_->shockTable());
  return request;
}

void runPaths(const MarketPlan& plan, const JointRequest& request, std::size_t part,
              std::size_t parts, const Work& work, const StepVisitor& visit,
              const std::vector<std::uint32_t>* numbers) {
  const std::size_t count = numbers == nullptr ? plan.paths : numbers->size();
  const std::size_t blocks = blocksOf(count);
  const std::unique_ptr<JointPaths> paths(plan.kernel.startJointPaths(request));
  for (std::size_t block = blocks * part / parts; block < blocks * (part + 1) / parts; ++block) {
    const std::size_t first = block * kJointBlock;
    PathNumbers own{};
    for (std::size_t k = 0; k < kJointBlock; ++k) {
      const std::size_t place = std::min(first + k, count - 1);
      own[k] = numbers == nullptr ? static_cast<std::uint32_t>(place) : (*numbers)[place];
    }
    paths->start(own);
    for (std::size_t step = 0; step < plan.horizon; ++step) {
      work.stopIfCancelled();
      visit(step, first, std::min(kJointBlock, count - first), paths->next());
    }
  }
}

double logScaleOf(const MarketPlan& plan, const double* positions) {
  double longs = 0;
  double shorts = 0;
  for (std::size_t asset = 0; asset < plan.assets.size(); ++asset)
    (positions[asset] < 0 ? shorts : longs) += std::abs(positions[asset]);
  return plan.logUnit > 0 && shorts > 0 ? std::max(longs, shorts) : 0;
}

void addLosses(const double* positions, std::size_t assets, const float* gains, std::size_t count,
               float* losses) {
  for (std::size_t asset = 0; asset < assets; ++asset) {
    const auto position = static_cast<float>(positions[asset]);
    if (position == 0) continue;
    for (std::size_t k = 0; k < count; ++k) losses[k] -= position * gains[asset * kJointBlock + k];
  }
}

Result jointScenarios(const MarketPlan& plan, const Work& work) {
  const Market market(plan, work);
  const JointRequest request = market.requestOn(0, plan.state, work);
  Result result;
  std::vector<double*> columns;
  for (std::size_t asset = 0; asset < plan.assets.size(); ++asset) {
    std::vector<double>& column = result.columns["returns." + std::to_string(asset)];
    column.resize(plan.paths * plan.horizon);
    columns.push_back(column.data());
  }
  const auto keep = [&](std::size_t step, std::size_t first, std::size_t count,
                        const JointDay& day) {
    for (std::size_t asset = 0; asset < columns.size(); ++asset) {
      for (std::size_t k = 0; k < count; ++k)
        columns[asset][(first + k) * plan.horizon + step] = day.returns[asset * kJointBlock + k];
    }
  };
  work.forEach(work.threads,
               [&](int part) { runPaths(plan, request, part, work.threads, work, keep); });
  return result;
}

}  // namespace volgrid
