// Jones and Pewsey's sinh-arcsinh transform of a symmetric u, centred to have mean zero:
// e = sinh(asinh(u) + skew) - m, with m = sinh(skew) E sqrt(1 + u^2).
#pragma once

#include "draws.h"

namespace volgrid {

template <class V>
class Skew {
 public:
  struct Symmetric {
    V value;  // u
    V slope;  // du/de
  };

  Skew(const Family& family, Draws<V> draws)
      : cosh_(draws.map([&](const Parameters& p) { return std::cosh(p.skew); })),
        sinh_(draws.map([&](const Parameters& p) { return std::sinh(p.skew); })),
        centre_(draws.map([&](const Parameters& p) {
          return p.skew == 0 ? 0 : std::sinh(p.skew) * meanHypotenuse(family, p.nu);
        })),
        present_(anyAbove(magnitude(sinh_), V{})) {}

  bool present() const { return present_; }
  V cosh() const { return cosh_; }
  V sinh() const { return sinh_; }
  V centre() const { return centre_; }

  // For |e| up to kLargestValue.
  VOLGRID_INLINE Symmetric undo(V e) const {
    const V z = e + centre_;
    const V squared = z * z + 1;
    const V inverseRoot = inverseSqrt(squared);
    const V tilt = sinh_ * inverseRoot;
    return {z * cosh_ - squared * tilt, cosh_ - z * tilt};
  }

  V apply(V u) const {
    const V squared = u * u + 1;
    return u * cosh_ + squared * inverseSqrt(squared) * sinh_ - centre_;
  }

 private:
  V cosh_;
  V sinh_;
  V centre_;
  bool present_;
};

}  // namespace volgrid
