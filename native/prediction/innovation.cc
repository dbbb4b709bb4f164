#include "innovation.h"

#include <gsl/gsl_randist.h>

namespace volgrid {

Innovation::Innovation(const Family& family, const Parameters& parameters)
    : family_(family),
      nu_(parameters.nu),
      skew_(family, &parameters),
      densities_(family, Curve::kLog2Density, &parameters),
      normalScores_(family, Curve::kNormalScore, &parameters) {
  densities_.requireAll();
  normalScores_.requireAll();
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

// Hermite's cubics, through nodes that Newton's method finds on the scale of asinh(u).
ShockTable Innovation::shockTable() const {
  constexpr double kTolerance = 1e-6;
  constexpr int kMostSteps = 60;
  const auto slopeAt = [&](double q, double u) {
    return gsl_ran_ugaussian_pdf(q) / symmetricDensity(u);
  };
  ShockTable table{};
  double u = 0;
  double slope = slopeAt(0, 0) / kShockPiecesPerUnit;
  for (int piece = 0; piece < kShockPieces; ++piece) {
    const double q = static_cast<double>(piece + 1) / kShockPiecesPerUnit;
    double next = u + slope;
    for (int step = 0; step < kMostSteps && next < kLargestShock; ++step) {
      const double score = normalScore(next);
      const double move = (q - score) * slopeAt(score, next) / std::sqrt(1 + next * next);
      next = std::max(u, std::sinh(std::asinh(next) + std::clamp(move, -1.0, 3.0)));
      if (std::abs(q - score) < kTolerance) break;
    }
    next = std::min(next, kLargestShock);
    // A slope of over three times the rise would make the cubic turn back.
    const double rise = next - u;
    const double left = std::min(slope, 3 * rise);
    slope = next < kLargestShock ? slopeAt(q, next) / kShockPiecesPerUnit : 0;
    const double right = std::min(slope, 3 * rise);
    const std::array<double, 4> cubic{u, left, 3 * rise - 2 * left - right,
                                      left + right - 2 * rise};
    std::copy(cubic.begin(), cubic.end(), &table.cubics[4 * static_cast<std::size_t>(piece)]);
    u = next;
  }
  return table;
}

}  // namespace volgrid
