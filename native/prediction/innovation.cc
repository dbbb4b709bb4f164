#include "innovation.h"

#include <gsl/gsl_randist.h>

namespace volgrid {
namespace {

// Hermite's cubics, through nodes that Newton's method finds on the scale of asinh(u).
ShockTable tabulateShocks(const Symmetric& law) {
  constexpr double kTolerance = 1e-6;
  constexpr int kMostSteps = 60;
  const auto slopeAt = [&](double q, double u) {
    return gsl_ran_ugaussian_pdf(q) / law.density(u);
  };
  ShockTable table{};
  double u = 0;
  double slope = slopeAt(0, 0) / kShockPiecesPerUnit;
  for (int piece = 0; piece < kShockPieces; ++piece) {
    const double q = static_cast<double>(piece + 1) / kShockPiecesPerUnit;
    double next = u + slope;
    for (int step = 0; step < kMostSteps && next < kLargestShock; ++step) {
      const double score = law.normalScore(next);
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

}  // namespace

Symmetric::Symmetric(const Family& family, const Parameters& parameters)
    : densities_(family, Curve::kLog2Density, &parameters),
      normalScores_(family, Curve::kNormalScore, &parameters) {
  densities_.requireAll();
  normalScores_.requireAll();
  if (parameters.skew != 0) excess_.emplace([this](double u) { return density(u); });
}

Innovation::Innovation(const Family& family, const Parameters& parameters,
                       std::shared_ptr<const Symmetric> tables)
    : family_(family),
      nu_(parameters.nu),
      skew_(family, &parameters),
      tables_(tables ? std::move(tables) : std::make_shared<Symmetric>(family, parameters)) {}

Skew<double>::Symmetric Innovation::symmetric(double e) const {
  if (!skew_.present()) return {e, 1};
  return skew_.undo(bounded<double>(e));
}

double Innovation::density(double e) const {
  const auto [u, slope] = symmetric(e);
  return tables_->density(u) * slope;
}

// e + m = u cosh + sqrt(1 + u^2) sinh, integrated over the tail that lies beyond u.
double Innovation::tailMoment(double bound) const {
  const double u = symmetric(bound).value;
  const double size = std::abs(u);
  const double moment = family_.tailMoment(size, nu_);
  if (!skew_.present()) return moment;
  const double even =
      skew_.sinh() * (moment + tables_->tailExcess(size)) - skew_.centre() * tables_->cdf(-size);
  return skew_.cosh() * moment + (u < 0 ? -even : even);
}

double Innovation::variance() const {
  const double symmetric = family_.variance(nu_);
  if (!skew_.present()) return symmetric;
  return symmetric + (1 + 2 * symmetric) * skew_.sinh() * skew_.sinh() -
         skew_.centre() * skew_.centre();
}

const ShockTable& Symmetric::shockTable() const {
  std::call_once(tabulated_, [this] { shocks_ = tabulateShocks(*this); });
  return shocks_;
}

}  // namespace volgrid
