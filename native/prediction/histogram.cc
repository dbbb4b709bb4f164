#include "histogram.h"

#include <gsl/gsl_cdf.h>

#include "../kernel/axis.h"

namespace volgrid {
namespace {

// A draw with a wider shock than the finest pays for the spacing it does not need.
constexpr int kMostCommonPoints = 1 << 16;

// In states. The masses sample a smooth density, so the CDF at a cell's edge takes the
// Euler-Maclaurin term, and is interpolated on the probit scale, where it is nearly straight.
double quantile(const Masses& masses, double probability) {
  const auto probit = [](double p) {
    return gsl_cdf_ugaussian_Pinv(std::clamp(p, 1e-12, 1 - 1e-12));
  };
  double sum = 0;
  double before = 0;
  for (int state = masses.window.begin; state < masses.window.end; ++state) {
    sum += masses.at(state);
    const double after = sum + (masses.at(state + 1) - masses.at(state)) / 24;
    if (after >= probability) {
      return state - 0.5 +
             (probit(probability) - probit(before)) / (probit(after) - probit(before));
    }
    before = after;
  }
  return masses.window.end - 0.5;
}

}  // namespace

void addSummaries(Result& result, const std::string& name,
                  const std::vector<VolatilitySummary>& summaries) {
  const auto add = [&](const char* field, double VolatilitySummary::*member) {
    std::vector<double>& column = result.columns[name + "." + field];
    for (const VolatilitySummary& summary : summaries) column.push_back(summary.*member);
  };
  add("logVariance", &VolatilitySummary::logVariance);
  add("mean", &VolatilitySummary::mean);
  add("lower", &VolatilitySummary::lower);
  add("median", &VolatilitySummary::median);
  add("upper", &VolatilitySummary::upper);
}

VolatilitySummary summarise(const std::vector<const Masses*>& parts, const Grid& grid) {
  Window all = parts.front()->window;
  for (const Masses* part : parts) all = all.joined(part->window);
  Masses mixture(all);
  for (const Masses* part : parts) {
    for (int state = part->window.begin; state < part->window.end; ++state) {
      mixture[state] += part->at(state);
    }
  }
  mixture.normalise();
  VolatilitySummary summary;
  const double growth = std::exp(grid.spacing() / 2);
  double scale = std::exp(grid.midpoint(all.begin) / 2);
  for (int state = all.begin; state < all.end; ++state, scale *= growth) {
    summary.logVariance += mixture[state] * grid.midpoint(state);
    summary.mean += mixture[state] * scale;
  }
  const auto point = [&](double probability) {
    return std::exp(grid.midpoint(quantile(mixture, probability)) / 2);
  };
  const auto [low, middle, high] = kBandProbabilities;
  return {summary.logVariance, summary.mean, point(low), point(middle), point(high)};
}

Setting onCommonGrid(const Problem& problem) {
  Setting setting = problem.setting;
  if (!setting.grid.automatic()) return setting;
  double lower = std::numeric_limits<double>::infinity();
  double upper = -lower;
  double spacing = lower;
  for (const Parameters& draw : problem.draws) {
    const Axis own = Axis::of(setting, draw);
    lower = std::min(lower, own.logVariance(-0.5));
    upper = std::max(upper, own.logVariance(own.points - 0.5));
    spacing = std::min(spacing, own.spacing);
  }
  const double points = std::min<double>(std::ceil((upper - lower) / spacing), kMostCommonPoints);
  setting.grid = {static_cast<int>(points), lower, upper};
  return setting;
}

}  // namespace volgrid
