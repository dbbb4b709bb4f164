// The likelihood on a fine grid, for posterior.py. It shares no code with native/.
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace {

enum Family { kNormal, kStudent, kSlash, kVarianceGamma };

struct Parameters {
  double beta0, beta1, beta2, mu, phi, sigma, nu;
};

constexpr double kLogRootTwoPi = 0.9189385332046727;
// Keeps exp() clear of underflow.
constexpr double kLeastLogDensity = -600;
// A state with less probability than this moves nowhere.
constexpr double kLeastWeight = 1e-22;
// A move is cut off this many sigmas from its mean.
constexpr double kBand = 8;
// The log density is tabulated at equal steps of asinh |z|, from 0 to 7.
constexpr int kTableSteps = 1400;
constexpr double kTableStep = 7.0 / kTableSteps;

double slashLogDensity(double nu, double z) {
  const double shape = nu + 0.5, x = z * z / 2, constant = log(nu) - kLogRootTwoPi;
  if (x > shape + 1) {
    return constant - shape * log(x) + lgamma(shape) + log(gsl_sf_gamma_inc_P(shape, x));
  }
  // The incomplete gamma function's series, which holds at x = 0 too.
  double term = 1 / shape, sum = term;
  for (int k = 1; term > 1e-17 * sum; k++) {
    term *= x / (shape + k);
    sum += term;
  }
  return constant - x + log(sum);
}

double logDensity(int family, double nu, double z) {
  if (family == kSlash) return slashLogDensity(nu, z);
  if (family == kStudent) {
    return lgamma((nu + 1) / 2) - lgamma(nu / 2) - 0.5 * log(nu * M_PI) -
           (nu + 1) / 2 * log1p(z * z / nu);
  }
  const double order = (nu - 1) / 2, x = std::max(fabs(z), 1e-7) * sqrt(nu);
  return 0.5 * log(nu / M_PI) - lgamma(nu / 2) + order * log(x / 2) + gsl_sf_bessel_lnKnu(order, x);
}

// Entry k is for step k - 1, so that every step has neighbours on both sides.
std::vector<double> tabulate(int family, double nu) {
  std::vector<double> table(kTableSteps + 4);
  for (int k = 0; k < kTableSteps + 4; k++) {
    table[k] = logDensity(family, nu, sinh((k - 1) * kTableStep));
  }
  return table;
}

// Lagrange's cubic through the four nearest entries.
inline double interpolate(const double* table, double z) {
  const double u = std::min(log(fabs(z) + sqrt(z * z + 1)) / kTableStep, 1.0 * kTableSteps);
  const int k = static_cast<int>(u);
  const double f = u - k;
  return -f * (f - 1) * (f - 2) / 6 * table[k] + (f + 1) * (f - 1) * (f - 2) / 2 * table[k + 1] -
         (f + 1) * f * (f - 2) / 2 * table[k + 2] + (f + 1) * f * (f - 1) / 6 * table[k + 3];
}

double normalDensity(double x, double mean, double sd) {
  return exp(-(x - mean) * (x - mean) / (2 * sd * sd) - kLogRootTwoPi) / sd;
}

// The log variance as a Markov chain on the midpoints of a grid.
class Chain {
 public:
  Chain(const Parameters& p, int points, double lower, double upper)
      : states(points), stationary(points), first_(points), end_(points), moves_(points * points) {
    const double step = (upper - lower) / points;
    const auto cell = [&](double h) { return std::clamp((h - lower) / step, 0.0, 1.0 * points); };
    for (int i = 0; i < points; i++) states[i] = lower + (i + 0.5) * step;
    for (int i = 0; i < points; i++) {
      stationary[i] = step * normalDensity(states[i], p.mu, p.sigma / sqrt(1 - p.phi * p.phi));
      const double mean = p.mu + p.phi * (states[i] - p.mu);
      first_[i] = static_cast<int>(cell(mean - kBand * p.sigma));
      end_[i] = static_cast<int>(cell(mean + kBand * p.sigma + step));
      for (int j = first_[i]; j < end_[i]; j++) {
        moves_[i * points + j] = step * normalDensity(states[j], mean, p.sigma);
      }
    }
  }

  void predict(const std::vector<double>& joint, double total, std::vector<double>& next) const {
    const int points = static_cast<int>(states.size());
    std::fill(next.begin(), next.end(), 0.0);
    for (int i = 0; i < points; i++) {
      const double weight = joint[i] / total;
      if (weight <= kLeastWeight) continue;
      for (int j = first_[i]; j < end_[i]; j++) next[j] += weight * moves_[i * points + j];
    }
  }

  std::vector<double> states, stationary;

 private:
  std::vector<int> first_, end_;
  std::vector<double> moves_;
};

template <typename LogDensity>
double forward(const double* returns, int length, const Parameters& p, const Chain& chain,
               LogDensity logDensityAt) {
  const int points = static_cast<int>(chain.states.size());
  std::vector<double> predicted = chain.stationary, joint(points), scale(points), shift(points);
  for (int i = 0; i < points; i++) {
    scale[i] = exp(-chain.states[i] / 2);
    shift[i] = p.beta2 / scale[i];
  }
  double logLikelihood = 0;
  for (int day = 0; day < length; day++) {
    const double residual = returns[day] - p.beta0 - p.beta1 * (day > 0 ? returns[day - 1] : 0);
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < points; i++) {
      const double value = logDensityAt(residual * scale[i] - shift[i]);
      joint[i] = predicted[i] * scale[i] * exp(fmax(value, kLeastLogDensity));
      total += joint[i];
    }
    logLikelihood += log(total);
    chain.predict(joint, total, predicted);
  }
  return logLikelihood;
}

}  // namespace

extern "C" double loglik(const double* returns, int length, int family, const double* values,
                         int points, double lower, double upper) {
  gsl_set_error_handler_off();
  const Parameters p{values[0], values[1], values[2], values[3], values[4], values[5], values[6]};
  const Chain chain(p, points, lower, upper);
  if (family == kNormal) {
    return forward(returns, length, p, chain, [](double z) { return -z * z / 2 - kLogRootTwoPi; });
  }
  const std::vector<double> table = tabulate(family, p.nu);
  return forward(returns, length, p, chain,
                 [entries = table.data()](double z) { return interpolate(entries, z); });
}
