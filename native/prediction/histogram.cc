#include "histogram.h"

#include <gsl/gsl_cdf.h>

#include <numeric>

#include "../kernel/lattice.h"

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

void Masses::normalise() {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  if (total == 0) return;
  for (double& value : values) value /= total;
}

std::vector<double> Masses::sampleStates(std::size_t count, std::uint32_t seed) const {
  std::vector<double> covered(values.size());
  std::partial_sum(values.begin(), values.end(), covered.begin());
  std::vector<double> states(count);
  std::uint32_t turn = mixed(seed);
  for (double& state : states) {
    const double share = (turn += kGoldenRatio) * 0x1p-32 * covered.back();
    state = window.begin +
            (std::upper_bound(covered.begin(), covered.end() - 1, share) - covered.begin());
  }
  return states;
}

// Lagrange's cubic through the four nearest states, which keeps the first three moments.
Masses Masses::shifted(double states) const {
  if (states == 0) return *this;
  states =
      std::isnan(states) ? 0 : std::clamp<double>(states, -kMostCommonPoints, kMostCommonPoints);
  const int whole = static_cast<int>(std::floor(states));
  const double t = states - whole;
  const std::array<double, 4> weights{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                                      -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  Masses moved({window.begin + whole - 1, window.end + whole + 2});
  for (std::size_t from = 0; from < values.size(); ++from) {
    for (std::size_t k = 0; k < weights.size(); ++k)
      moved.values[from + k] += weights[k] * values[from];
  }
  // Only the far tails, which fall faster than any cubic, can come out negative.
  for (double& value : moved.values) value = std::max(value, 0.0);
  return moved;
}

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
  for (int state = all.begin; state < all.end; ++state) {
    summary.logVariance += mixture[state] * grid.midpoint(state);
    summary.mean += mixture[state] * std::exp(grid.midpoint(state) / 2);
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
    const Lattice<double> own(setting, &draw);
    lower = std::min(lower, own.logVariance(0, -0.5));
    upper = std::max(upper, own.logVariance(0, own.points() - 0.5));
    spacing = std::min(spacing, own.spacing(0));
  }
  const double points = std::min<double>(std::ceil((upper - lower) / spacing), kMostCommonPoints);
  setting.grid = {static_cast<int>(points), lower, upper};
  return setting;
}

}  // namespace volgrid
