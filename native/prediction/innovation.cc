#include "innovation.h"

#include <gsl/gsl_randist.h>

namespace volgrid {

Innovation::Innovation(const Family& family, const Parameters& parameters)
    : family_(family),
      nu_(parameters.nu),
      skew_(family, &parameters),
      densities_(family, Curve::kLog2Density, &parameters),
      normalScores_(family, Curve::kNormalScore, &parameters) {
  if (skew_.present()) excess_.emplace([this](double u) { return symmetricDensity(u); });
}

Skew<double>::Symmetric Innovation::symmetric(double e) const {
  if (!skew_.present()) return {e, 1};
  return skew_.undo(bounded<double>(e));
}

double Innovation::density(double e) const {
  const auto [u, slope] = symmetric(e);
  return symmetricDensity(u) * slope;
}

// e + m = u cosh + sqrt(1 + u^2) sinh, integrated over the tail that lies beyond u.
double Innovation::tailMoment(double bound) const {
  const double u = symmetric(bound).value;
  const double size = std::abs(u);
  const double moment = family_.tailMoment(size, nu_);
  if (!excess_) return moment;
  const double even =
      skew_.sinh() * (moment + excess_->at(size)) - skew_.centre() * symmetricCdf(-size);
  return skew_.cosh() * moment + (u < 0 ? -even : even);
}

double Innovation::variance() const {
  const double symmetric = family_.variance(nu_);
  if (!skew_.present()) return symmetric;
  return symmetric + (1 + 2 * symmetric) * skew_.sinh() * skew_.sinh() -
         skew_.centre() * skew_.centre();
}

Innovation::Drawn Innovation::draw(const gsl_rng* random) const {
  const double scale = family_.drawScale(random, nu_);
  const double u = scale * gsl_ran_gaussian_ziggurat(random, 1);
  return {skew_.present() ? skew_.apply(u) : u, u};
}

}  // namespace volgrid
