"""Posteriors under the paper's priors, by adaptive Student-t importance sampling on Sobol draws."""
import argparse
import ctypes
import sys

import numpy as np
from scipy import optimize, special, stats

from families import family_of
from files import Array, Record, print_cases, read_bars, returns_of, rounded

NAMES = ["beta0", "beta1", "beta2", "mu", "phi", "sigma", "nu"]
# In the order of Family in loglik.cpp.
FAMILIES = ["n", "t", "s", "vg"]
MODELS = [f"{kind}-{family}" for kind in ("svm", "sv") for family in FAMILIES]

# The earlier rounds only adapt the proposal.
ROUNDS = [512, 1024, 1024, 8192]
PROPOSAL_DF = 4
GRID_POINTS, GRID_REACH = 112, 5.6
# The grid's spacing is 0.1, which cannot resolve a smaller sigma.
LEAST_SIGMA = 0.08
# Finite, so that the optimiser can back away from it.
IMPOSSIBLE = -1e12
DIGITS = 5


class Likelihood:
    """loglik.cpp, on one series."""

    def __init__(self, library: str, returns: Array) -> None:
        array, count, real = np.ctypeslib.ndpointer(np.float64), ctypes.c_int, ctypes.c_double
        self.function = ctypes.CDLL(library).loglik
        self.function.argtypes = [array, count, count, array, count, real, real]
        self.function.restype = real
        self.returns = returns
        self.centre = np.log(returns.var()) - 0.4

    def __call__(self, family: str, parameters: Array) -> float:
        grid = GRID_POINTS, self.centre - GRID_REACH, self.centre + GRID_REACH
        code = FAMILIES.index(family)
        return self.function(self.returns, len(self.returns), code, parameters, *grid)


def log_normal(x: float, mean: float, sd: float) -> float:
    return -0.5 * ((x - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))


def log_beta(r: float, a: float, b: float) -> float:
    """The density of atanh(r), where (1 + r) / 2 is Beta(a, b)."""
    return a * np.log((1 + r) / 2) + b * np.log((1 - r) / 2) + np.log(2) - special.betaln(a, b)


def log_inverse_gamma(sigma: float, shape: float, scale: float) -> float:
    """The density of log(sigma), where sigma^2 is inverse gamma."""
    ratio = scale / sigma**2
    return shape * np.log(ratio) - ratio - special.gammaln(shape) + np.log(2)


def log_truncated_gamma(nu: float, shape: float, rate: float) -> float:
    """The density of nu, where it is gamma and above 1."""
    whole = shape * np.log(rate) + (shape - 1) * np.log(nu) - rate * nu - special.gammaln(shape)
    return whole - np.log(special.gammaincc(shape, rate))


class Posterior:
    """A model's posterior, on an unconstrained scale."""

    def __init__(self, model: str, likelihood: Likelihood) -> None:
        self.family, self.likelihood = family_of(model), likelihood
        self.in_mean = model.startswith("svm")
        self.free = list(range(0 if self.in_mean else 3, 6 if self.family == "n" else 7))

    def expand(self, x: Array) -> Array:
        full = np.zeros(len(NAMES))
        full[self.free] = x
        return full

    def shift(self, nu: float) -> float:
        """The mean log variance of the mixing law. Taking it out of mu parts mu from nu."""
        gap = np.log(nu / 2) - special.digamma(nu / 2)
        return dict(n=0, t=gap, s=1 / nu, vg=-gap)[self.family]

    def natural(self, x: Array) -> Array:
        beta0, beta1, beta2, mu, phi, sigma, tail = self.expand(x)
        nu = 1 + np.exp(tail) if self.family == "s" else 21 + 19 * np.tanh(tail)
        shift = self.shift(nu)
        mean = [beta0, np.tanh(beta1), beta2 * np.exp(shift)]
        return np.array([*mean, mu - shift, np.tanh(phi), np.exp(sigma), nu])

    def evaluate(self, x: Array) -> tuple[float, float]:
        """The log posterior, with its Jacobian, and the log likelihood."""
        parameters, tail = self.natural(x), self.expand(x)[-1]
        beta0, beta1, beta2, mu, phi, sigma, nu = parameters
        if not (
            abs(phi) <= 0.99999
            and abs(beta1) <= 0.99
            and LEAST_SIGMA < sigma < 2
            and 1.001 < nu < 2000
        ):
            return IMPOSSIBLE, 0
        sd = np.sqrt(10)
        prior = (
            log_normal(mu, 0, sd) + log_beta(phi, 20, 1.5) + log_inverse_gamma(sigma, 2.5, 0.025)
        )
        if self.in_mean:
            prior += log_normal(beta0, 0, sd) + log_beta(beta1, 5, 1.5)
            prior += log_normal(beta2, 0, sd) + self.shift(nu)
        if self.family == "s":
            prior += log_truncated_gamma(nu, 0.08, 0.04) + tail
        elif self.family != "n":
            prior += log_normal(tail, -0.5, 0.5)
        value = self.likelihood(self.family, parameters)
        return (value + prior, value) if np.isfinite(value) else (IMPOSSIBLE, 0)

    def laplace(self) -> tuple[Array, Array]:
        """The mode, and a rough covariance."""
        tail = 1.0 if self.family == "s" else -0.3
        start = np.array([0.1, -0.03, -0.05, self.likelihood.centre, 2.3, -1.7, tail])[self.free]
        scale = np.array([0.02, 0.015, 0.02, 0.12, 0.1, 0.08, 0.25])[self.free]
        found = optimize.minimize(
            lambda u: -self.evaluate(start + scale * u)[0],
            np.zeros_like(start),
            method="BFGS",
            options=dict(eps=1e-4, gtol=1e-2),
        )
        return start + scale * found.x, found.hess_inv * np.outer(scale, scale)

    def sample(self) -> tuple[Array, Array, Array]:
        """The last round's draws, log weights and log likelihoods."""
        mean, covariance = self.laplace()
        for seed, count in enumerate(ROUNDS):
            u = stats.qmc.Sobol(len(mean) + 1, seed=seed).random(count)
            radius = np.sqrt(stats.chi2.ppf(u[:, -1:], PROPOSAL_DF) / PROPOSAL_DF)
            draws = mean + (special.ndtri(u[:, :-1]) / radius) @ np.linalg.cholesky(covariance).T
            log_posteriors, log_likelihoods = np.array([self.evaluate(x) for x in draws]).T
            proposal = stats.multivariate_t(mean, covariance, df=PROPOSAL_DF)
            log_weights = log_posteriors - proposal.logpdf(draws)
            weights = special.softmax(log_weights)
            mean = weights @ draws
            covariance = (draws - mean).T * weights @ (draws - mean)
        return draws, log_weights, log_likelihoods


def summarise(values: Array, weights: Array) -> Record:
    mean, order = weights @ values, np.argsort(values)
    sd = np.sqrt(weights @ (values - mean) ** 2)
    lower, median, upper = np.interp([0.025, 0.5, 0.975], np.cumsum(weights[order]), values[order])
    summary = dict(mean=mean, sd=sd, lower=lower, median=median, upper=upper)
    return {name: rounded(value, DIGITS) for name, value in summary.items()}


def reference(model: str, likelihood: Likelihood) -> Record:
    print(f"  {model}", file=sys.stderr, flush=True)
    posterior = Posterior(model, likelihood)
    draws, log_weights, log_likelihoods = posterior.sample()
    weights = special.softmax(log_weights)
    kept = weights > 0
    weights = weights[kept]
    values = np.array([posterior.natural(x) for x in draws[kept]])
    mean_deviance = -2 * weights @ log_likelihoods[kept]
    # volgrid plugs in the unconstrained mean instead, so its DIC and LPS differ a little.
    at_mean = likelihood(posterior.family, weights @ values)
    return dict(
        parameters={NAMES[i]: summarise(values[:, i], weights) for i in posterior.free},
        logMarginalLikelihood=rounded(special.logsumexp(log_weights) - np.log(len(draws)), DIGITS),
        meanDeviance=rounded(mean_deviance, DIGITS),
        dic=rounded(2 * mean_deviance + 2 * at_mean, DIGITS),
        lps=rounded(-at_mean / len(likelihood.returns), DIGITS),
        ess=round(1 / (weights @ weights)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", help="loglik.cpp, built as a shared library")
    parser.add_argument("prices", help="a CSV file with a close column")
    parser.add_argument("--last", type=int, default=0, help="use only this many returns")
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    arguments = parser.parse_args()
    returns = returns_of(read_bars(arguments.prices))[-arguments.last :]
    likelihood = Likelihood(arguments.library, returns)
    print_cases({model: reference(model, likelihood) for model in arguments.models})


if __name__ == "__main__":
    main()
