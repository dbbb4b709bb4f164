#include "core.h"

#include <gsl/gsl_chebyshev.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace volgrid {
namespace {

// With the pieces' own error, this keeps the log density within 1e-6.
constexpr double kTolerance = 6e-7;

}  // namespace

ChebyshevSeries chebyshevSeries(const CurveOfZ& curve, bool odd) {
  ChebyshevSeries series{};
  const std::unique_ptr<gsl_cheb_series, void (*)(gsl_cheb_series*)> fit(
      gsl_cheb_alloc(series.size() - 1), gsl_cheb_free);
  if (!fit) throw std::bad_alloc();
  CurveOfZ even = [&](double z) { return curve(z) / (odd ? z : 1); };
  const gsl_function ofSquare{
      [](double square, void* of) { return (*static_cast<CurveOfZ*>(of))(std::sqrt(square)); },
      &even};
  gsl_cheb_init(fit.get(), &ofSquare, 0, kCoreLimit * kCoreLimit);
  std::copy_n(gsl_cheb_coeffs(fit.get()), series.size(), series.begin());
  series[0] /= 2;
  return series;
}

std::optional<Core> coreOf(const ChebyshevSeries& series, const CurveOfZ& curve, bool odd) {
  // The error is largest at the ends, where a cusp or a near pole shows: check there.
  double atZero = 0;
  double atLimit = 0;
  double dropped = 0;
  for (int k = 0; k < 2 * kCoreTerms; ++k) {
    if (k >= kCoreTerms) {
      dropped = std::max(dropped, std::abs(series[k]));
    } else {
      atZero += k % 2 == 0 ? series[k] : -series[k];
      atLimit += series[k];
    }
  }
  const double error = std::max({2 * dropped, odd ? 0 : std::abs(atZero - curve(0)),
                                 std::abs(atLimit * (odd ? kCoreLimit : 1) - curve(kCoreLimit))});
  if (error > kTolerance) return std::nullopt;

  // T[k + 1] = 2 u T[k] - T[k - 1], in powers of u.
  Core powers{};
  Core previous{0, 1};
  Core current{1};
  for (int k = 0; k < kCoreTerms; ++k) {
    Core next{};
    for (int power = 0; power < kCoreTerms; ++power) {
      powers[power] += series[k] * current[power];
      next[power] = (power > 0 ? 2 * current[power - 1] : 0) - previous[power];
    }
    previous = current;
    current = next;
  }
  return powers;
}

}  // namespace volgrid
