"""The likelihood, the filter and next-day risk at fixed parameters, from a dense filter."""
import argparse
from typing import Callable, NamedTuple

import numpy as np
from scipy import optimize, special

from chain import GRID_TOLERANCE, Chain, Grid
from families import cdf, family_of, normal_score, pdf
from files import Array, Parameters, Record, print_cases, read_bars, returns_of, rounded

GRID = Grid(240, 7)
FINER_GRID = Grid(340, 8.5)
LEVEL = 0.01
DIGITS = 7

BASE = dict(beta0=0.115, beta1=-0.07, beta2=-0.06, mu=-0.45, phi=0.98, sigma=0.2)
CASES: list[tuple[str, Parameters]] = [
    ("svm-n", BASE),
    ("svm-t", dict(BASE, nu=16)),
    ("svm-t", dict(BASE, nu=2.5)),
    ("svm-s", dict(BASE, nu=3.9)),
    ("svm-s", dict(BASE, nu=1.2)),
    ("svm-vg", dict(BASE, nu=11.8)),
    ("svm-vg", dict(BASE, nu=3.5)),
    ("sv-n", dict(mu=-0.3, phi=0.6, sigma=0.8)),
    ("sv-t", dict(mu=-0.3, phi=-0.4, sigma=0.5, nu=5)),
    ("sv-t", dict(mu=-0.3, phi=0.995, sigma=0.08, nu=8)),
    ("svm-n-lev", dict(BASE, rho=-0.7)),
    ("svm-t-lev", dict(BASE, nu=12, rho=-0.7)),
    ("svm-s-lev", dict(BASE, nu=3.9, rho=-0.7)),
]


class Filtered(NamedTuple):
    log_likelihood: float
    last_log_variance: float
    # The predictive CDF at each of the last returns.
    probabilities: Array
    next_cdf: Callable[[float], float]


def run_filter(
    returns: Array, model: str, parameters: Parameters, last_days: int, grid: Grid = GRID
) -> Filtered:
    family, chain = family_of(model), Chain(parameters, grid)
    beta0, beta1, beta2, nu = (
        parameters.get(name, 0) for name in ("beta0", "beta1", "beta2", "nu")
    )
    h = chain.states

    def errors(y: float, lag: float) -> Array:
        return (y - beta0 - beta1 * lag - beta2 * np.exp(h)) * np.exp(-h / 2)

    predicted, transition = chain.stationary, chain.transition()
    log_likelihood, lag, probabilities = 0.0, 0.0, []
    for day, y in enumerate(returns):
        z = errors(y, lag)
        if day >= len(returns) - last_days:
            probabilities.append(predicted @ cdf(family, nu, z))
        joint = predicted * pdf(family, nu, z) * np.exp(-h / 2)
        log_likelihood += np.log(joint.sum())
        filtered = joint / joint.sum()
        if chain.leverage:
            transition = chain.transition(normal_score(family, nu, z))
        predicted, lag = filtered @ transition, y

    def next_cdf(y: float) -> float:
        return predicted @ cdf(family, nu, errors(y, lag))

    return Filtered(log_likelihood, filtered @ h, np.array(probabilities), next_cdf)


def risk(next_cdf: Callable[[float], float]) -> tuple[float, float]:
    """VaR and ES as positive losses: ES = VaR + (the integral of F up to -VaR) / level."""
    quantile = optimize.brentq(lambda y: next_cdf(y) - LEVEL, -60, 0, xtol=1e-12)
    # y = quantile - 2 tan(angle) maps the half line onto (0, pi / 2).
    nodes, weights = np.polynomial.legendre.leggauss(200)
    integral = sum(
        weight * np.pi / 2 / np.cos(angle) ** 2 * next_cdf(quantile - 2 * np.tan(angle))
        for angle, weight in zip((nodes + 1) * np.pi / 4, weights)
    )
    return -quantile, -quantile + integral / LEVEL


def reference(returns: Array, model: str, parameters: Parameters) -> Record:
    result = run_filter(returns, model, parameters, 3)
    finer = run_filter(returns, model, parameters, 0, FINER_GRID)
    drift = abs(finer.log_likelihood - result.log_likelihood)
    assert drift < GRID_TOLERANCE, f"{model} changes by {drift} on a finer grid"
    value_at_risk, expected_shortfall = risk(result.next_cdf)
    return dict(
        model=model,
        parameters=parameters,
        logLikelihood=rounded(result.log_likelihood, DIGITS),
        lastFilteredLogVariance=rounded(result.last_log_variance, DIGITS),
        lastThreePseudoResiduals=[rounded(e, DIGITS) for e in special.ndtri(result.probabilities)],
        nextValueAtRisk01=rounded(value_at_risk, DIGITS),
        nextExpectedShortfall01=rounded(expected_shortfall, DIGITS),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices", help="a CSV file with a close column")
    returns = returns_of(read_bars(parser.parse_args().prices))
    print_cases([reference(returns, *case) for case in CASES])


if __name__ == "__main__":
    main()
