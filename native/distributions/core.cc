#include "core.h"

#include <gsl/gsl_chebyshev.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace volgrid {
namespace {

double followed(const CurveOfZ& curve, bool isScore, double z) {
  return isScore ? curve(z) / z : std::exp2(-curve(z) / 4);
}

// The error is largest at the ends, where a cusp or a near pole shows: check there.
bool isEnough(int terms, const ChebyshevSeries& series, bool isScore, double first, double last,
              double tolerance) {
  double atZero = 0;
  double atLimit = 0;
  double dropped = 0;
  for (int k = 0; k < 2 * kCoreTerms; ++k) {
    if (k >= terms) {
      dropped = std::max(dropped, std::abs(series[k]));
    } else {
      atZero += k % 2 == 0 ? series[k] : -series[k];
      atLimit += series[k];
    }
  }
  if (isScore) return std::max(2 * dropped, kCoreLimit * std::abs(atLimit - last)) <= tolerance;
  return 4 * std::max(
                 {dropped / first, std::abs(atZero / first - 1), std::abs(atLimit / last - 1)}) <=
         tolerance;
}

}  // namespace

ChebyshevSeries chebyshevSeries(const CurveOfZ& curve, bool isScore) {
  ChebyshevSeries series{};
  const std::unique_ptr<gsl_cheb_series, void (*)(gsl_cheb_series*)> fit(
      gsl_cheb_alloc(series.size() - 1), gsl_cheb_free);
  if (!fit) throw std::bad_alloc();
  CurveOfZ even = [&](double z) { return followed(curve, isScore, z); };
  const gsl_function ofSquare{
      [](double square, void* of) { return (*static_cast<CurveOfZ*>(of))(std::sqrt(square)); },
      &even};
  gsl_cheb_init(fit.get(), &ofSquare, 0, kCoreLimit * kCoreLimit);
  std::copy_n(gsl_cheb_coeffs(fit.get()), series.size(), series.begin());
  series[0] /= 2;
  return series;
}

std::optional<Core> coreOf(const ChebyshevSeries& series, const CurveOfZ& curve, bool isScore,
                           double tolerance) {
  const double first = isScore ? 0 : followed(curve, isScore, 0);
  const double last = followed(curve, isScore, kCoreLimit);
  int terms = 0;
  for (const int each :
       {kCoreTerms, kFewerCoreTerms, isScore ? kFewestScoreTerms : kFewerCoreTerms}) {
    if (isEnough(each, series, isScore, first, last, tolerance)) terms = each;
  }
  if (terms == 0) return std::nullopt;
  // T[k + 1] = 2 u T[k] - T[k - 1], in powers of u.
  using Powers = decltype(Core::powers);
  Powers powers{};
  Powers previous{0, 1};
  Powers current{1};
  for (int k = 0; k < terms; ++k) {
    Powers next{};
    for (int power = 0; power < kCoreTerms; ++power) {
      powers[power] += series[k] * current[power];
      next[power] = (power > 0 ? 2 * current[power - 1] : 0) - previous[power];
    }
    previous = current;
    current = next;
  }
  return Core{powers, terms};
}

}  // namespace volgrid
