#include "families.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_erf.h>
#include <gsl/gsl_sf_gamma.h>

#include <algorithm>
#include <array>
#include <limits>
#include <stdexcept>

namespace volgrid {
namespace {

// Terms below this share of a sum are lost in its rounding.
constexpr double kNegligibleTerm = 1e-17;
// exp() of less than this is no longer a normal double.
constexpr double kLogSmallest = -700;

// std::lgamma writes a global, so it is not safe across threads.
double logGamma(double x) { return gsl_sf_lngamma(x); }

double logSum(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

namespace normal {

double logDensity(double z, double /*nu*/ = 0) { return -0.5 * z * z - kLogSqrt2Pi; }

double logTail(double z, double /*nu*/ = 0) {
  // GSL's rational function overflows far out, where the leading term is exact.
  return z > 1e8 ? logDensity(z) - std::log(z) : gsl_sf_log_erfc(z / std::sqrt(2.0)) - kLn2;
}

double tailMoment(double z, double /*nu*/) { return std::exp(logDensity(z)); }
double variance(double /*nu*/) { return 1; }
double drawScale(const gsl_rng* /*random*/, double /*nu*/) { return 1; }

}  // namespace normal

namespace student {

double logDensity(double z, double nu) {
  // Callers ask for many z at one nu, and the constant costs more than the rest.
  thread_local double lastNu = 0;
  thread_local double logConstant = 0;
  if (nu != lastNu) {
    logConstant = logGamma((nu + 1) / 2) - logGamma(nu / 2) - 0.5 * std::log(nu * kPi);
    lastNu = nu;
  }
  return logConstant - (nu + 1) / 2 * std::log1p(z * z / nu);
}

double logTail(double z, double nu) {
  const double squared = z * z;
  gsl_sf_result beta;
  if (z < 1 && gsl_sf_beta_inc_e(0.5, nu / 2, squared / (nu + squared), &beta) == GSL_SUCCESS) {
    return std::log1p(-beta.val) - kLn2;
  }
  const double leadingTerm = logDensity(z, nu) + std::log(1 / z + z / nu);
  if (leadingTerm < kLogSmallest) return leadingTerm;
  const int status = gsl_sf_beta_inc_e(nu / 2, 0.5, nu / (nu + squared), &beta);
  return status == GSL_SUCCESS ? std::log(beta.val) - kLn2 : leadingTerm;
}

double tailMoment(double z, double nu) {
  return nu > 1 ? (nu + z * z) / (nu - 1) * std::exp(logDensity(z, nu)) : kInfinity;
}

double variance(double nu) { return nu > 2 ? nu / (nu - 2) : kInfinity; }

double drawScale(const gsl_rng* random, double nu) {
  return 1 / std::sqrt(gsl_ran_gamma(random, nu / 2, 2 / nu));
}

}  // namespace student

namespace slash {

// log of the integral over (0, 1) of lambda^(shape - 1) exp(-lambda x)
double logIntegral(double shape, double x) {
  if (x > shape + 1) {
    gsl_sf_result upper;
    const bool known = gsl_sf_gamma_inc_Q_e(shape, x, &upper) == GSL_SUCCESS;
    return logGamma(shape) - shape * std::log(x) + (known ? std::log1p(-upper.val) : 0);
  }
  // Here gamma(shape, x) / x^shape overflows: exp(-x) sum x^n / (shape ... (shape + n)) does not.
  double term = 1 / shape;
  double sum = term;
  for (int n = 1; term > kNegligibleTerm * sum; ++n) {
    term *= x / (shape + n);
    sum += term;
  }
  return std::log(sum) - x;
}

double logDensity(double z, double nu) {
  return std::log(nu) - kLogSqrt2Pi + logIntegral(nu + 0.5, z * z / 2);
}

// P(e > z) = Phi(-z) + z f(z) / (2 nu)
double logTail(double z, double nu) {
  return logSum(normal::logTail(z), std::log(z / (2 * nu)) + logDensity(z, nu));
}

double tailMoment(double z, double nu) {
  return nu > 0.5 ? nu * std::exp(logIntegral(nu - 0.5, z * z / 2) - kLogSqrt2Pi) : kInfinity;
}

double variance(double nu) { return nu > 1 ? nu / (nu - 1) : kInfinity; }

double drawScale(const gsl_rng* random, double nu) {
  return std::pow(gsl_rng_uniform_pos(random), -0.5 / nu);
}

}  // namespace slash

namespace variance_gamma {

// log E[W^power exp(logKernel(z / sqrt(W)))] for W ~ gamma(nu/2, nu/2), by the trapezoid rule in
// log W, which converges geometrically for this smooth integrand with one peak.
double logMixture(double z, double nu, double power, double (*logKernel)(double, double)) {
  const double rate = nu / 2;
  const double shape = rate + power;
  const double peak = (shape + std::sqrt(shape * shape + 2 * rate * z * z)) / (2 * rate);
  const double step = std::min(0.3, 0.6 / std::sqrt(rate * peak + z * z / (2 * peak)));
  const auto logTerm = [&](double logW) {
    const double scale = std::exp(logW / 2);
    return shape * logW - rate * scale * scale + logKernel(z / scale, 0);
  };
  const double logPeak = std::log(peak);
  const double top = logTerm(logPeak);
  const double logConstant = rate * std::log(rate) - logGamma(rate) + std::log(step);
  // Rounding hides the shape of so low a peak, and the sum no longer matters beside it.
  if (top < -1e12) return top + logConstant;
  double sum = 1;
  for (const double signedStep : {-step, step}) {
    double term = 1;
    for (int n = 1; term > kNegligibleTerm * sum; ++n) {
      term = std::exp(logTerm(logPeak + n * signedStep) - top);
      sum += term;
    }
  }
  return top + std::log(sum) + logConstant;
}

// f(z) = sqrt(nu / pi) (x / 2)^order K_order(x) / Gamma(nu / 2), with x = sqrt(nu) z
double logDensity(double z, double nu) {
  // GSL climbs to the order one step at a time.
  constexpr double kHighestCheapOrder = 200;
  const double order = (nu - 1) / 2;
  const double x = std::sqrt(nu) * z;
  const double logConstant = 0.5 * std::log(nu / kPi) - logGamma(nu / 2);
  if (z == 0) return logConstant + logGamma(order) - kLn2;
  gsl_sf_result bessel;
  // GSL can report success with an infinite value.
  if (order < kHighestCheapOrder && gsl_sf_bessel_Knu_scaled_e(order, x, &bessel) == GSL_SUCCESS &&
      std::isnormal(bessel.val)) {
    return logConstant + order * std::log(x / 2) + std::log(bessel.val) - x;
  }
  return logMixture(z, nu, -0.5, normal::logDensity);
}

double logTail(double z, double nu) {
  return z == 0 ? -kLn2 : logMixture(z, nu, 0, normal::logTail);
}

// Weighting the mixture by W gives the same family at nu + 2, rescaled.
double tailMoment(double z, double nu) {
  const double scale = std::sqrt((nu + 2) / nu);
  return std::exp(logDensity(z / scale, nu + 2)) / scale;
}

double drawScale(const gsl_rng* random, double nu) {
  return std::sqrt(gsl_ran_gamma(random, nu / 2, 2 / nu));
}

}  // namespace variance_gamma

constexpr std::array<Family, 4> kFamilies{{
    {"n", false, 0, 0, 0, 0, normal::logDensity, normal::logTail, normal::tailMoment,
     normal::variance, normal::drawScale},
    {"t", true, 0, 0.1, 0, 6, student::logDensity, student::logTail, student::tailMoment,
     student::variance, student::drawScale},
    {"s", true, 0, 0.1, 0, 13, slash::logDensity, slash::logTail, slash::tailMoment,
     slash::variance, slash::drawScale},
    {"vg", true, 1, 1.01, 2, 8, variance_gamma::logDensity, variance_gamma::logTail,
     variance_gamma::tailMoment, normal::variance, variance_gamma::drawScale},
}};

}  // namespace

double Family::normalScore(double z, double nu) const {
  if (!hasNu) return z;
  const double logProbability = logTail(std::abs(z), nu);
  if (logProbability > kLogSmallest) {
    return std::copysign(gsl_cdf_ugaussian_Qinv(std::exp(logProbability)), z);
  }
  // Far out, log P = -q^2 / 2 - log(q sqrt(2 pi)).
  const double first = std::sqrt(-2 * logProbability);
  return std::copysign(std::sqrt(-2 * (logProbability + std::log(first) + kLogSqrt2Pi)), z);
}

const Family& familyNamed(const std::string& name) {
  for (const Family& family : kFamilies) {
    if (name == family.name) return family;
  }
  throw std::invalid_argument("unknown family " + name);
}

}  // namespace volgrid
