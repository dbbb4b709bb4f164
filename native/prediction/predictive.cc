#include "predictive.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>

namespace volgrid {
namespace {

// Components lighter than this cannot move a quantile at any level on offer.
constexpr double kNegligibleWeight = 1e-18;
// Newton's last step, as a share of the scale; the error left is about its square.
constexpr double kQuantileStep = 1e-6;
// The same for a mixture over many draws, whose choice leaves a far larger error.
constexpr double kLastStepFromNear = 4e-3;
// A tenth of this share of a loss is far below the error that the choice of draws leaves.
constexpr double kSmallExcess = 0.005;

}  // namespace

double Predictive::pseudoResidual(double y) const {
  double below = 0;
  double above = 0;
  for (const Component& c : components) {
    const double u = c.innovation->symmetric(bounded<double>((y - c.mean) / c.scale)).value;
    const double tail = c.innovation->tables().cdf(-std::abs(u));
    below += c.weight * (u < 0 ? tail : 1 - tail);
    above += c.weight * (u < 0 ? 1 - tail : tail);
  }
  const double size = gsl_cdf_ugaussian_Qinv(std::max(std::min(below, above), 1e-300));
  return below < above ? -size : size;
}

// Newton's method on the probit scale, where the CDF is nearly straight, inside a bracket.
double Predictive::quantile(double probability, std::optional<double> near) const {
  const double target = gsl_cdf_ugaussian_Pinv(probability);
  const auto& heaviest =
      *std::max_element(components.begin(), components.end(),
                        [](const Component& a, const Component& b) { return a.weight < b.weight; });
  double y = near.value_or(heaviest.mean + heaviest.scale * target);
  const double lastStep = near ? kLastStepFromNear : kQuantileStep;
  double low = -std::numeric_limits<double>::infinity();
  double high = -low;
  for (int iteration = 0; iteration < 500; ++iteration) {
    double cdf = 0;
    double density = 0;
    for (const Component& c : components) {
      if (c.weight < kNegligibleWeight) continue;
      const double z = (y - c.mean) / c.scale;
      cdf += c.weight * c.innovation->cdf(z);
      density += c.weight * c.innovation->density(z) / c.scale;
    }
    (cdf < probability ? low : high) = y;
    const double probit = gsl_cdf_ugaussian_Pinv(std::clamp(cdf, 1e-300, 1 - 1e-16));
    const double step = (target - probit) * gsl_ran_ugaussian_pdf(probit) / density;
    const double scale = heaviest.scale + std::abs(y - heaviest.mean);
    if (std::abs(step) < lastStep * scale && std::abs(target - probit) < 1) return y + step;
    if (y + step > low && y + step < high && std::abs(step) < 100 * scale) {
      y += step;
    } else if (std::isfinite(high - low)) {
      y = (low + high) / 2;
    } else {
      y += cdf < probability ? 4 * scale : -4 * scale;
    }
  }
  return y;
}

double Predictive::cdf(double y) const {
  double sum = 0;
  for (const Component& c : components) {
    if (c.weight >= kNegligibleWeight) sum += c.weight * c.innovation->cdf((y - c.mean) / c.scale);
  }
  return sum;
}

double Predictive::density(double y) const {
  double sum = 0;
  for (const Component& c : components) {
    sum += c.weight * c.innovation->density((y - c.mean) / c.scale) / c.scale;
  }
  return sum;
}

// E[Y; Y <= q] = sum of weight (mean F(z) - scale E[e; e > z]), and the upper tail has the rest.
double Predictive::tailMean(double level, double bound, bool upper) const {
  double sum = 0;
  for (const Component& c : components) {
    if (c.weight < kNegligibleWeight) continue;
    const double z = (bound - c.mean) / c.scale;
    const double below = c.innovation->cdf(z);
    const double moment = c.scale * c.innovation->tailMoment(z);
    sum += c.weight * (upper ? c.mean * (1 - below) + moment : c.mean * below - moment);
  }
  return sum / level;
}

// By parts: E[exp(Y / c); Y <= q] = exp(q / c) (level - integral of F(q - x) exp(-x / c) dx / c).
double Predictive::tailGrowth(double level, double bound, double tailMean, double unit) const {
  constexpr std::size_t kNodes = 12;
  // Never freed: jobs may outlive main().
  static const auto* const rule = gsl_integration_glfixed_table_alloc(kNodes);
  const double reach = 2 * std::min(std::max(bound - tailMean, 0.0), unit);
  double integral = 0;
  for (std::size_t node = 0; node < kNodes; ++node) {
    double t = 0;
    double weight = 0;
    gsl_integration_glfixed_point(0, 1, node, &t, &weight, rule);
    const double x = reach * t / (1 - t);
    integral += weight * reach / ((1 - t) * (1 - t)) * cdf(bound - x) * std::exp(-x / unit);
  }
  return std::expm1(bound / unit) - std::exp(bound / unit) * integral / (unit * level);
}

ReturnSummary Predictive::summarise(const RiskPlan& plan, const Work& work,
                                    const Predictive* sample) const {
  const std::vector<double>& levels = plan.levels;
  ReturnSummary summary{mean(), standardDeviation(), plan.probabilities, levels, levels, levels};
  const ReturnSummary rough = sample != nullptr ? sample->summarise(plan, work) : ReturnSummary{};
  const auto near = [&](const std::vector<double>& values, int index) {
    return sample != nullptr ? std::optional(values[index]) : std::nullopt;
  };
  const int count = static_cast<int>(levels.size());
  work.forEach(count + static_cast<int>(plan.probabilities.size()), [&](int index) {
    if (index >= count) {
      summary.quantiles[index - count] =
          quantile(plan.probabilities[index - count], near(rough.quantiles, index - count));
      return;
    }
    const double level = levels[index];
    const double bound = summary.bounds[index] =
        quantile(plan.probabilityOf(level), near(rough.bounds, index));
    const double beyond = summary.tailMeans[index] = tailMean(level, bound, plan.upperTail);
    const double unit = plan.logUnit;
    summary.tailGrowths[index] = 0;
    if (unit == 0) return;
    // The mean growth is a little above the growth at the mean, and a sample tells how little.
    const double excess = sample != nullptr
                              ? rough.tailGrowths[index] - std::expm1(rough.tailMeans[index] / unit)
                              : NAN;
    summary.tailGrowths[index] = excess < kSmallExcess * -beyond / unit
                                     ? std::expm1(beyond / unit) + excess
                                     : tailGrowth(level, bound, beyond, unit);
  });
  return summary;
}

double Predictive::mean() const {
  double sum = 0;
  for (const Component& c : components) sum += c.weight * c.mean;
  return sum;
}

double Predictive::standardDeviation() const {
  const double centre = mean();
  double sum = 0;
  for (const Component& c : components) {
    const double offset = c.mean - centre;
    sum += c.weight * (offset * offset + c.scale * c.scale * c.innovation->variance());
  }
  return std::sqrt(sum);
}

double Predictive::meanScale() const {
  double sum = 0;
  for (const Component& c : components) sum += c.weight * c.scale;
  return sum;
}

}  // namespace volgrid
