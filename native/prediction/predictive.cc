#include "predictive.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

namespace volgrid {
namespace {

// Components lighter than this cannot move a quantile at any level on offer.
constexpr double kNegligibleWeight = 1e-18;
// Newton's last step, as a share of the scale; the error left is about its square.
constexpr double kQuantileStep = 1e-6;

}  // namespace

double Predictive::pseudoResidual(double y) const {
  double below = 0;
  double above = 0;
  for (const Component& c : components) {
    const double u = c.innovation->symmetric(bounded<double>((y - c.mean) / c.scale)).value;
    const double tail = c.innovation->symmetricCdf(-std::abs(u));
    below += c.weight * (u < 0 ? tail : 1 - tail);
    above += c.weight * (u < 0 ? 1 - tail : tail);
  }
  const double size = gsl_cdf_ugaussian_Qinv(std::max(std::min(below, above), 1e-300));
  return below < above ? -size : size;
}

// Newton's method on the probit scale, where the CDF is nearly straight, inside a bracket.
double Predictive::quantile(double probability) const {
  const double target = gsl_cdf_ugaussian_Pinv(probability);
  const auto& heaviest =
      *std::max_element(components.begin(), components.end(),
                        [](const Component& a, const Component& b) { return a.weight < b.weight; });
  double y = heaviest.mean + heaviest.scale * target;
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
    if (std::abs(step) < kQuantileStep * scale && std::abs(target - probit) < 1) return y + step;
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

// E[Y; Y <= q] = sum of weight (mean F(z) - scale E[e; e > z])
double Predictive::tailMean(double probability, double quantile) const {
  double sum = 0;
  for (const Component& c : components) {
    if (c.weight < kNegligibleWeight) continue;
    const double z = (quantile - c.mean) / c.scale;
    sum += c.weight * (c.mean * c.innovation->cdf(z) - c.scale * c.innovation->tailMoment(z));
  }
  return sum / probability;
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
