"""Out-of-sample tests at the paper's S&P 500 posterior means, from the dense filter."""
import argparse

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from dense import run_filter
from files import Array, Parameters, Record, print_cases, read_bars, returns_of, rounded

LEVELS = (0.01, 0.05)
LAGS = 10
DIGITS = 5

NAMES = ["beta0", "beta1", "beta2", "mu", "phi", "sigma", "nu"]
PAPER_MEANS = {
    "svm-n": [0.1170, -0.0715, -0.0612, -0.3438, 0.9772, 0.2285],
    "svm-t": [0.1152, -0.0708, -0.0624, -0.4596, 0.9813, 0.2054, 16.2488],
    "svm-s": [0.1124, -0.0718, -0.0729, -0.6096, 0.9799, 0.2113, 3.9426],
    "svm-vg": [0.1149, -0.0709, -0.0541, -0.2891, 0.9820, 0.2026, 11.7969],
}


def ljung_box_p(residuals: Array) -> float:
    n, centred = len(residuals), residuals - residuals.mean()
    terms = (
        (centred[lag:] @ centred[:-lag] / (centred @ centred)) ** 2 / (n - lag)
        for lag in range(1, LAGS + 1)
    )
    return stats.chi2.sf(n * (n + 2) * sum(terms), LAGS)


def bernoulli(hits: NDArray[np.bool_], rate: float | None = None) -> float:
    """The log likelihood of the hits, by default at their own rate."""
    rate = hits.mean() if rate is None else rate
    return special.xlogy(hits.sum(), rate) + special.xlogy((~hits).sum(), 1 - rate)


def coverage(probabilities: Array, level: float) -> Record:
    """Kupiec's and Christoffersen's likelihood-ratio tests."""
    hits = probabilities < level
    yesterday, today = hits[:-1], hits[1:]
    unconditional = 2 * (bernoulli(hits) - bernoulli(hits, level))
    independence = 2 * (
        bernoulli(today[~yesterday]) + bernoulli(today[yesterday]) - bernoulli(today)
    )
    return dict(
        level=level,
        violations=int(hits.sum()),
        unconditionalP=rounded(stats.chi2.sf(unconditional, 1), DIGITS),
        independenceP=rounded(stats.chi2.sf(independence, 1), DIGITS),
        conditionalP=rounded(stats.chi2.sf(unconditional + independence, 2), DIGITS),
    )


def reference(returns: Array, model: str, parameters: Parameters, holdout: int) -> Record:
    probabilities = run_filter(returns, model, parameters, holdout).probabilities
    residuals = special.ndtri(probabilities)
    return dict(
        parameters=parameters,
        observations=holdout,
        jarqueBeraP=rounded(stats.jarque_bera(residuals)[1], DIGITS),
        ljungBoxP=rounded(ljung_box_p(residuals), DIGITS),
        levels=[coverage(probabilities, level) for level in LEVELS],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices", help="a CSV file with a close column")
    parser.add_argument("holdout", type=int, help="the last days, to test on")
    arguments = parser.parse_args()
    returns = returns_of(read_bars(arguments.prices))
    print_cases(
        {
            model: reference(returns, model, dict(zip(NAMES, means)), arguments.holdout)
            for model, means in PAPER_MEANS.items()
        }
    )


if __name__ == "__main__":
    main()
