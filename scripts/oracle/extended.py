"""A dense filter with skewed errors and regressors, on the last 1,200 returns of a file of bars.

v = h + the variance regressors' terms
y = beta0 + beta1 lag + beta2 exp(v) + the mean regressors' terms + exp(v / 2) e
e = sinh(asinh(u) + skew) - sinh(skew) E sqrt(1 + u^2), for u of a symmetric family

extended.mjs builds the same returns and regressors.
"""
import argparse
import datetime

import numpy as np
from scipy import integrate, optimize

from chain import GRID_TOLERANCE, Chain, Grid
from families import cdf, family_of, normal_score, pdf
from files import Array, Parameters, Record, print_cases, read_bars, returns_of, rounded

LENGTH = 1200
GRID = Grid(260, 7)
FINER_GRID = Grid(380, 8.5)
LEVEL = 0.01
DIGITS = 6

BASE = dict(beta0=0.03, mu=-0.3, phi=0.96, sigma=0.25)
SLOPES = {"mean.monday": 0.05, "variance.monday": 0.2, "variance.range": 0.5}
CASES: list[tuple[str, Parameters]] = [
    ("svc-t", dict(BASE, nu=9)),
    ("svc-n-skew", dict(BASE, skew=-0.2)),
    ("svc-t-skew", dict(BASE, nu=4, skew=0.4)),
    ("svc-s-skew", dict(BASE, nu=2.5, skew=-0.2)),
    ("svc-vg-skew", dict(BASE, nu=7, skew=-0.2)),
    ("svc-t-skew-lev", dict(BASE, nu=11, skew=-0.25, rho=-0.85)),
    ("svc-t", dict(BASE, nu=9) | SLOPES),
    ("svm-t-skew-lev", dict(BASE, beta1=-0.05, beta2=-0.04, nu=11, skew=-0.25, rho=-0.7) | SLOPES),
]


class Series:
    """Each regressor has one value more than the returns, for the next day."""

    def __init__(self, path: str) -> None:
        bars = read_bars(path)[-(LENGTH + 1) :]
        ranges = np.array([100 * np.log(float(bar["high"]) / float(bar["low"])) for bar in bars])
        weekdays = [datetime.date.fromisoformat(bar["date"]).weekday() for bar in bars[1:]]
        self.returns = np.round(returns_of(bars), 5)
        self.regressors = dict(
            range=np.round(np.log(0.1 + ranges), 4),
            # The next day is taken for a Monday, so that its slopes count.
            monday=np.array([float(weekday == 0) for weekday in weekdays] + [1.0]),
        )

    def terms(self, parameters: Parameters, prefix: str) -> Array:
        total = np.zeros(len(self.returns) + 1)
        for name, slope in parameters.items():
            if name.startswith(prefix):
                total += slope * self.regressors[name.removeprefix(prefix)]
        return total


class Filter:
    """Runs through the series when made, and then describes the next day."""

    def __init__(self, series: Series, model: str, parameters: Parameters, grid: Grid) -> None:
        self.family, self.chain = family_of(model), Chain(parameters, grid)
        beta0, beta1, self.beta2, self.nu, self.skew = (
            parameters.get(name, 0) for name in ("beta0", "beta1", "beta2", "nu", "skew")
        )
        lags = np.r_[0, series.returns]
        self.means = beta0 + beta1 * lags + series.terms(parameters, "mean.")
        self.offsets = series.terms(parameters, "variance.")
        half, _ = integrate.quad(
            lambda u: np.hypot(1, u) * pdf(self.family, self.nu, u), 0, np.inf, epsabs=1e-12
        )
        self.centre = np.sinh(self.skew) * 2 * half

        self.predicted, self.log_likelihood = self.chain.stationary, 0.0
        transition = self.chain.transition()
        for day, y in enumerate(series.returns):
            u, slope = self.symmetric(y, day)
            joint = self.predicted * pdf(self.family, self.nu, u) * slope
            self.log_likelihood += np.log(joint.sum())
            if self.chain.leverage:
                transition = self.chain.transition(normal_score(self.family, self.nu, u))
            self.predicted = (joint / joint.sum()) @ transition

    def symmetric(self, y: float, day: int = -1) -> tuple[Array, Array]:
        """u in each state, and du/dy."""
        v = self.chain.states + self.offsets[day]
        z = (y - self.means[day] - self.beta2 * np.exp(v)) * np.exp(-v / 2) + self.centre
        angle = np.arcsinh(z) - self.skew
        return np.sinh(angle), np.cosh(angle) / np.hypot(1, z) * np.exp(-v / 2)

    def density(self, y: float) -> float:
        u, slope = self.symmetric(y)
        return self.predicted @ (pdf(self.family, self.nu, u) * slope)

    def quantile(self, level: float) -> float:
        def excess(y: float) -> float:
            return self.predicted @ cdf(self.family, self.nu, self.symmetric(y)[0]) - level

        return optimize.brentq(excess, -60, 60, xtol=1e-12)

    def moment(self, power: int, lower: float, upper: float) -> float:
        return integrate.quad(lambda y: y**power * self.density(y), lower, upper, limit=200)[0]


def risk(value_at_risk: float, expected_shortfall: float) -> Record:
    return dict(
        valueAtRisk=rounded(value_at_risk, DIGITS),
        expectedShortfall=rounded(expected_shortfall, DIGITS),
    )


def reference(series: Series, model: str, parameters: Parameters) -> Record:
    result = Filter(series, model, parameters, GRID)
    drift = abs(
        Filter(series, model, parameters, FINER_GRID).log_likelihood - result.log_likelihood
    )
    assert drift < GRID_TOLERANCE, f"{model} changes by {drift} on a finer grid"
    low, high = result.quantile(LEVEL), result.quantile(1 - LEVEL)
    assert abs(result.moment(0, -np.inf, low) - LEVEL) < 1e-7, "the density and the CDF disagree"
    below, above = result.moment(1, -np.inf, low), result.moment(1, high, np.inf)
    mean = below + result.moment(1, low, high) + above
    assert result.beta2 or abs(mean - result.means[-1]) < 1e-5, "the errors are not centred"
    return dict(
        model=model,
        parameters=parameters,
        logLikelihood=rounded(result.log_likelihood, DIGITS),
        next=dict(
            mean=rounded(mean, DIGITS),
            long=risk(-low, -below / LEVEL),
            short=risk(high, above / LEVEL),
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="The references with skew and regressors.")
    parser.add_argument("bars", help="a CSV file with date, high, low and close columns")
    series = Series(parser.parse_args().bars)
    print_cases([reference(series, *case) for case in CASES])


if __name__ == "__main__":
    main()
