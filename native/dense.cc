#include "dense.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "distributions/families.h"
#include "distributions/hypotenuse.h"
#include "simd/denormals.h"

namespace volgrid {
namespace {

using Row = std::vector<double>;

// N(mean, sd^2) at the midpoints, normalised over the grid continued without end.
Row normalRow(const Grid& grid, double mean, double sd) {
  const double step = grid.spacing() / sd;
  const double centre = (mean - grid.midpoint(0)) / grid.spacing();
  const auto height = [&](double state) {
    return std::exp(-0.5 * (state - centre) * (state - centre) * step * step);
  };
  double sum = std::sqrt(2 * kPi) / step;
  if (step > 0.5) {
    sum = 0;
    for (int k = -20; k <= 20; ++k) sum += height(std::round(centre) + k);
  }
  Row row(grid.points);
  for (int state = 0; state < grid.points; ++state) row[state] = height(state) / sum;
  return row;
}

double denseLogLikelihood(const Problem& problem, const Parameters& p, const Work& work) {
  const Grid& grid = problem.setting.grid;
  const Family& family = *problem.setting.family;
  const int points = grid.points;
  Row ownScale(points);
  Row reverted(points);
  std::vector<Row> gamma(points);
  for (int state = 0; state < points; ++state) {
    ownScale[state] = std::exp(grid.midpoint(state) / 2);
    reverted[state] = p.mu + p.phi * (grid.midpoint(state) - p.mu);
    gamma[state] = normalRow(grid, reverted[state], p.sigma);
  }

  Row predicted = normalRow(grid, p.mu, p.stationarySd());
  Row z(points);
  double lag = problem.y0;
  double logLikelihood = 0;
  const double skewMean = p.skew == 0 ? 0 : std::sinh(p.skew) * meanHypotenuse(family, p.nu);
  for (std::size_t day = 0; day < problem.returns.size(); ++day) {
    const double y = problem.returns[day];
    double known = p.beta0 + p.beta1 * lag;
    double factor = 1;
    for (std::size_t k = 0; k < problem.regressors.size(); ++k) {
      const double term = p.coefficients[k] * problem.regressors[k].values[day];
      if (problem.regressors[k].inMean) {
        known += term;
      } else {
        factor *= std::exp(term / 2);
      }
    }
    work.stopIfCancelled();
    const bool observed = !std::isnan(y);
    Row filtered = predicted;
    for (int state = 0; observed && state < points; ++state) {
      const double scale = factor * ownScale[state];
      z[state] = (y - known - p.beta2 * scale * scale) / scale;
      if (p.skew != 0) {
        const double angle = std::asinh(z[state] + skewMean);
        z[state] = std::sinh(angle - p.skew);
        filtered[state] *= std::cosh(angle - p.skew) / std::cosh(angle);
      }
      filtered[state] *= std::exp(family.logDensity(std::abs(z[state]), p.nu)) / scale;
    }
    const double total = std::accumulate(filtered.begin(), filtered.end(), 0.0);
    logLikelihood += std::log(total);

    std::fill(predicted.begin(), predicted.end(), 0);
    for (int from = 0; from < points; ++from) {
      Row shifted;
      if (observed && p.rho != 0) {
        const double pull = p.sigma * p.rho * family.normalScore(z[from], p.nu);
        shifted = normalRow(grid, reverted[from] + pull, p.transitionSd());
      }
      const Row& row = shifted.empty() ? gamma[from] : shifted;
      const double mass = filtered[from] / total;
      for (int to = 0; to < points; ++to) predicted[to] += mass * row[to];
    }
    lag = lagAfter(y);
  }
  return logLikelihood;
}

}  // namespace

Result denseLogLikelihoods(const Problem& problem, const Work& work) {
  if (problem.setting.grid.automatic())
    throw std::invalid_argument("the dense method needs a grid");
  std::vector<double> values(problem.draws.size());
  work.forEach(static_cast<int>(values.size()), [&](int draw) {
    [[maybe_unused]] const FlushDenormals flush;
    values[draw] = denseLogLikelihood(problem, problem.draws[draw], work);
  });
  return {{{"logLikelihood", values}}, {}};
}

}  // namespace volgrid
