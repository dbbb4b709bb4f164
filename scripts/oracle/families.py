"""The error families: normal (n), Student's t (t), slash (s) and variance gamma (vg)."""
from typing import Any

import numpy as np
from scipy import special, stats

from files import Array


def family_of(model: str) -> str:
    return model.split("-")[1]


def pdf(family: str, nu: float, z: Any) -> Array:
    if family == "n":
        return stats.norm.pdf(z)
    if family == "t":
        return stats.t.pdf(z, nu)
    if family == "s":
        shape, x = nu + 0.5, np.maximum(z * z / 2, 1e-20)
        power = np.exp(special.gammaln(shape) - shape * np.log(x))
        return nu / np.sqrt(2 * np.pi) * power * special.gammainc(shape, x)
    order, x = (nu - 1) / 2, np.maximum(abs(z), 1e-12) * np.sqrt(nu)
    constant = np.sqrt(nu / np.pi) / special.gamma(nu / 2)
    return constant * (x / 2) ** order * special.kv(order, x)


def cdf(family: str, nu: float, z: Array) -> Array:
    if family == "n":
        return special.ndtr(z)
    if family == "t":
        return special.stdtr(nu, z)
    if family == "s":
        return special.ndtr(z) - z * pdf("s", nu, z) / (2 * nu)
    # No closed form: sum over the log of the gamma-distributed variance.
    step = 0.05
    log_variance = np.arange(-14, 4, step)
    variance = np.exp(log_variance)
    weights = stats.gamma.pdf(variance, nu / 2, scale=2 / nu) * variance * step
    return special.ndtr(z[:, None] * np.exp(-log_variance / 2)) @ weights


def normal_score(family: str, nu: float, z: Array) -> Array:
    """Phi^-1(F(z)), from the lower tail, where F keeps its precision."""
    if family == "n":
        return z
    return -np.sign(z) * special.ndtri(np.maximum(cdf(family, nu, -np.abs(z)), 1e-300))
