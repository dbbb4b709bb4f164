"""Log density and log CDF of each error family at 40 digits, by integrating its scale mixture."""
from typing import Callable

import mpmath as mp

from files import Record, print_cases

mp.mp.dps = 40
DIGITS = 13

NUS: dict[str, list[float]] = dict(t=[2.1, 5, 39], s=[1.05, 3.9, 60], vg=[2.05, 3, 11.8, 39])
ZS = [0, -1e-6, -0.3, -2, -8, -40]
# The range of the log precision that holds all the mass.
RANGES = dict(t=(-70, 7), s=(-70, 0), vg=(-8, 60))


def mixing_density(family: str, nu: mp.mpf, log_precision: mp.mpf) -> mp.mpf:
    """The precision is beta for the slash, gamma for t, and inverse gamma for variance gamma."""
    if family == "s":
        return nu * mp.exp(nu * log_precision)
    shape, s = nu / 2, log_precision if family == "t" else -log_precision
    return mp.exp(shape * mp.log(shape) - mp.loggamma(shape) + shape * (s - mp.exp(s)))


def log_mixture(family: str, nu: float, given: Callable[[mp.mpf], mp.mpf]) -> float:
    """log E given(precision)."""

    def integrand(s: mp.mpf) -> mp.mpf:
        return mixing_density(family, mp.mpf(nu), s) * given(mp.exp(s))

    lowest, highest = RANGES[family]
    knots = [mp.mpf(i) / 4 for i in range(4 * lowest, 4 * highest + 1)]
    values = [integrand(s) for s in knots]
    peak = max(values)
    live = [i for i, value in enumerate(values) if value > peak * mp.mpf(10) ** -24]
    # quad's tolerance is absolute, so it gets an integrand that peaks at 1.
    integral = mp.quad(
        lambda s: integrand(s) / peak,
        knots[max(live[0] - 1, 0) : live[-1] + 2],
        method="gauss-legendre",
        maxdegree=4,
    )
    return float(mp.nstr(mp.log(peak * integral), DIGITS))


def reference(family: str, nu: float, z: float) -> Record:
    def density(precision: mp.mpf) -> mp.mpf:
        return mp.sqrt(precision / (2 * mp.pi)) * mp.exp(-precision * z * z / 2)

    def below(precision: mp.mpf) -> mp.mpf:
        x = z * mp.sqrt(precision)
        return mp.ncdf(x) if x > -1e4 else mp.mpf(0)

    return dict(
        family=family,
        nu=nu,
        z=z,
        logDensity=log_mixture(family, nu, density),
        logCdf=log_mixture(family, nu, below),
    )


if __name__ == "__main__":
    print_cases([reference(family, nu, z) for family in NUS for nu in NUS[family] for z in ZS])
