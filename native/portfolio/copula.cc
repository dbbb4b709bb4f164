#include "copula.h"

#include <gsl/gsl_sf_gamma.h>

#include <numeric>

#include "../distributions/families.h"
#include "../kernel/correlations.h"

namespace volgrid {

std::unique_ptr<Symmetric> studentT(double nu) {
  Parameters parameters;
  parameters.nu = nu;
  return std::make_unique<Symmetric>(familyNamed("t"), parameters);
}

double tScoreOf(const ShockTable& law, double normalScore) {
  const double position = std::min(std::abs(normalScore) * kShockPiecesPerUnit, kShockPieces - 0.5);
  const auto piece = static_cast<std::size_t>(position);
  const double along = position - static_cast<double>(piece);
  const float* const c = &law.cubics[4 * piece];
  return std::copysign(((c[3] * along + c[2]) * along + c[1]) * along + c[0], normalScore);
}

TScores toTScores(const std::vector<double>& scores, std::size_t assets, double nu) {
  constexpr double kLargestProduct = 1e200;
  const ShockTable table = studentT(nu)->shockTable();
  const double half = gsl_sf_lngamma(nu / 2);
  const double eachAsset = gsl_sf_lngamma((nu + 1) / 2) - half;
  TScores result{nu, scores, {}};
  for (std::size_t first = 0; first < scores.size(); first += assets) {
    double paired = 0;
    double logProduct = 0;
    double product = 1;
    for (std::size_t at = first; at < first + assets; ++at) {
      if (std::isnan(scores[at])) continue;
      const double x = result.values[at] = tScoreOf(table, scores[at]);
      ++paired;
      product *= 1 + x * x / nu;
      if (product > kLargestProduct) logProduct += std::log(std::exchange(product, 1));
    }
    result.constants.push_back(gsl_sf_lngamma((nu + paired) / 2) - half - paired * eachAsset +
                               (nu + 1) / 2 * (logProduct + std::log(product)));
  }
  return result;
}

Result copulaDensities(const CopulaTarget& target, const std::vector<CopulaParameters>& candidates,
                       const std::vector<double>& scores, const Kernel& kernel, const Work& work) {
  const std::size_t assets = target.axis.size();
  const std::size_t days = scores.size() / assets;
  const std::size_t lanes = kernel.vectorBytes / sizeof(float);
  const std::size_t vectors = (candidates.size() + lanes - 1) / lanes;
  std::map<double, TScores> byNu;
  std::vector<Candidate> each;
  for (std::size_t k = 0; k < vectors * lanes; ++k) {
    const CopulaParameters& own = candidates[std::min(k, candidates.size() - 1)];
    if (byNu.count(own.nu) == 0) byNu.emplace(own.nu, toTScores(scores, assets, own.nu));
    each.push_back({own, &byNu.at(own.nu)});
  }
  Result result;
  std::vector<double>& densities = result.columns["logDensity"];
  densities.resize(each.size() * days);
  work.forEach(static_cast<int>(vectors), [&](int vector) {
    kernel.scoreCandidates(target, &each[vector * lanes], work,
                           densities.data() + vector * lanes * days);
  });
  densities.resize(candidates.size() * days);
  return result;
}

Square covariancesOf(const CopulaTarget& target, const CopulaState& state) {
  const std::size_t size = target.axis.size();
  std::vector<double> loadings(size);
  for (std::size_t i = 0; i < size; ++i)
    loadings[i] = dotOf(&state.slow[i * size], target.axis.data(), size);
  const double boost =
      std::expm1(state.marketTerm) / dotOf(loadings.data(), target.axis.data(), size);
  Square covariances = state.slow;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j)
      covariances[i * size + j] += boost * (loadings[i] * loadings[j]);
  }
  return covariances;
}

Result advanceCopula(const CopulaTarget& target, const CopulaParameters& parameters,
                     const CopulaState& state, const std::vector<double>& scores, const Work& work,
                     const std::vector<std::size_t>& origins,
                     const std::function<void(CopulaState)>& atOrigin) {
  const std::size_t size = target.axis.size();
  const TScores tScores = toTScores(scores, size, parameters.nu);
  const Candidate candidate{parameters, &tScores};
  Correlations<double> correlations(target, &candidate, state.slow, state.marketTerm);
  const auto now = [&] {
    CopulaState own{Square(size * size), correlations.marketTerm()};
    for (std::size_t at = 0; at < size * size; ++at)
      own.slow[at] = correlations.slow(at / size, at % size);
    return own;
  };
  Result result;
  std::vector<double>& densities = result.columns["logDensity"];
  auto origin = origins.begin();
  for (std::size_t day = 0; day < tScores.constants.size(); ++day) {
    work.stopIfCancelled();
    if (origin != origins.end() && *origin == day) {
      atOrigin(now());
      ++origin;
    }
    densities.push_back(correlations.observe(day));
  }
  const CopulaState last = now();
  const Square covariances = covariancesOf(target, last);
  std::vector<double>& next = result.columns["correlations"] = covariances;
  for (std::size_t at = 0; at < next.size(); ++at) {
    next[at] /=
        std::sqrt(covariances[at / size * (size + 1)] * covariances[at % size * (size + 1)]);
  }
  result.columns["slow"] = last.slow;
  result.numbers["marketTerm"] = last.marketTerm;
  return result;
}

}  // namespace volgrid
