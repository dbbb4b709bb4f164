"""The rivals' scores for portfolios: 1,500 common days to start, then a refit every 250.

usage: portfolio.py PANEL.csv... > panels.scores.json

Each file has the columns date, asset and close. It needs the arch package, numba and pandas.
"""

import json
import os
import sys
import warnings
from typing import Any, Iterator

import numba
import numpy as np
import pandas as pd
from arch import arch_model
from scipy import optimize, special, stats
from scipy.interpolate import CubicSpline

Array = Any
Margins = Iterator[tuple[Any, ...]]

warnings.simplefilter("ignore")
START, EVERY, PATHS = 1500, 250, 16384
# The normal scores at which a margin's quantiles are kept.
NODES = np.r_[-4, -3.25, np.arange(-2.75, 3, 0.5), 3.25, 4]


def returns(path: str) -> Array:
    """Log returns in percent between the days that every asset has, with the assets by name."""
    return 100 * np.diff(
        np.log(
            pd.read_csv(path).pivot(index="date", columns="asset", values="close").dropna().values
        ),
        axis=0,
    )


def books(n: int) -> Array:
    """Each of gross size 1: equal weights, three of every third asset, and four hedged."""
    k = np.arange(n)
    raw = [
        k >= 0,
        *[k % 3 == r for r in range(3)],
        (-1.0) ** k,
        (-1.0) ** (k // 2),
        np.where(k < n / 2, 1, -1),
        (k == 0) * 1.0 - (k == n - 1),
    ]
    return np.array([w / np.abs(w * 1.0).sum() for w in raw])


def gains(y: Array, w: Array) -> Array:
    return 100 * np.expm1(y / 100) @ w.T


def tail(sample: Array) -> Array:
    """1% VaR, 2.5% VaR and 2.5% ES of each column, as losses."""
    worst = np.sort(sample, axis=0)
    return np.array(
        [
            -np.quantile(worst, 0.01, axis=0),
            -np.quantile(worst, 0.025, axis=0),
            -worst[: round(0.025 * len(worst))].mean(axis=0),
        ]
    )


def scores(x: Array, risk: Array) -> dict[str, Any]:
    """x[day, book] is the gain and risk[day, 3, book] its forecast. FZ is at 2.5%."""
    v, e = risk[:, 1], risk[:, 2]
    fz = (x <= -v) * (-v - x) / (0.025 * e) + v / e + np.log(e) - 1
    return dict(
        fz=fz.mean(axis=0).round(4).tolist(),
        broken01=(x < -risk[:, 0]).mean(axis=0).round(4).tolist(),
    )


def garch_margins(y: Array) -> Margins:
    """For each refit: all normal scores, and the next days' log densities and quantiles."""
    for at in range(START, len(y), EVERY):
        parts = []
        for column in y[: at + EVERY].T:
            model = arch_model(column, dist="skewt", p=1, o=1, q=1, rescale=False)
            fit = model.fit(last_obs=at, disp="off")
            law, shape, m = model.distribution, fit.params.values[-2:], fit.params.values[0]
            s = np.r_[
                fit.conditional_volatility[:at],
                np.sqrt(fit.forecast(start=at - 1, reindex=False).variance.values[:-1, 0]),
            ]
            z = stats.norm.ppf(np.clip(law.cdf((column - m) / s, shape), 1e-12, 1 - 1e-12))
            parts.append(
                (
                    z,
                    law.loglikelihood(shape, column - m, s * s, individual=True)[at:],
                    m + s[at:, None] * law.ppf(stats.norm.cdf(NODES), shape),
                )
            )
        yield at, *(np.stack(p, axis=1) for p in zip(*parts))


def t_scores(z: Array, nu: float) -> Array:
    grid = np.linspace(-8, 8, 1601)
    return np.interp(z, grid, -np.sign(grid) * stats.t.ppf(stats.norm.cdf(-abs(grid)), nu))


def t_copula(x: Array, distance: Array, log_det: Array, nu: float) -> Array:
    n = x.shape[1]
    joint = (
        special.gammaln((nu + n) / 2)
        - special.gammaln(nu / 2)
        - n / 2 * np.log(nu * np.pi)
        - log_det / 2
        - (nu + n) / 2 * np.log1p(distance / nu)
    )
    return joint - stats.t.logpdf(x, nu).sum(axis=1)


@numba.njit(cache=False)
def dcc(x: Array, target: Array, a: float, b: float, keep: int) -> tuple[Array, Array, Array]:
    """Engle's recursion: distances, log determinants, and Cholesky factors from day `keep`."""
    q, distance, log_det, roots = (
        target.copy(),
        np.empty(len(x)),
        np.empty(len(x)),
        np.empty((len(x) - keep, *target.shape)),
    )
    for t in range(len(x)):
        d = np.sqrt(np.diag(q))
        root, e = np.linalg.cholesky(q / np.outer(d, d)), x[t].copy()
        for i in range(len(e)):
            e[i] = (e[i] - (root[i, :i] * e[:i]).sum()) / root[i, i]
        distance[t], log_det[t] = e @ e, 2 * np.log(np.diag(root)).sum()
        if t >= keep:
            roots[t - keep] = root
        q = (1 - a - b) * target + a * np.outer(x[t], x[t]) + b * q
    return distance, log_det, roots


def dcc_copula(z: Array, at: int, state: dict[str, Array]) -> tuple[Array, Array, float]:
    """By maximum likelihood. Gives the next days' log densities, Cholesky factors and nu."""

    def run(p: Array, days: int, keep: int) -> tuple[Array, Array, float]:
        nu, x = np.exp(p[2]), t_scores(z[:days], np.exp(p[2]))
        a, b = special.expit(p[1]) * special.expit(p[0]), special.expit(p[1]) * special.expit(-p[0])
        distance, log_det, roots = dcc(x, np.cov(x[:at].T), a, b, keep)
        return t_copula(x, distance, log_det, nu), roots, nu

    p = state["p"] = optimize.minimize(
        lambda p: -run(p, at, at)[0].mean(),
        state.get("p", [-5, 4, 2.7]),
        method="L-BFGS-B",
        bounds=[(-9, 0), (0, 8), (1.2, 5)],
        options=dict(maxfun=40 if state else 80, eps=1e-4),
    ).x
    density, roots, nu = run(p, len(z), at)
    return density[at:], roots, nu


@numba.njit(cache=False, fastmath=True)
def simple_returns(z: Array, quantiles: Array) -> Array:
    """Scores through each asset's quantile function, interpolated, to percent changes in price."""
    out, table = np.empty_like(z), np.empty(401)
    for i in range(z.shape[0]):
        q = quantiles[i]
        for k in range(401):
            s = k / 40 - 5
            j = min(max(np.searchsorted(NODES, s) - 1, 1), len(NODES) - 3)
            y = 0.0
            for a in range(j - 1, j + 3):
                weight = 1.0
                for b in range(j - 1, j + 3):
                    if a != b:
                        weight *= (min(max(s, -4), 4) - NODES[b]) / (NODES[a] - NODES[b])
                y += weight * q[a]
            table[k] = 100 * np.expm1(y * max(abs(s) / 4, 1) ** 2 / 100)
        for p in range(z.shape[1]):
            at = min(max(z[i, p] * 40 + 200, 0), 399.99)
            out[i, p] = table[int(at)] + (at - int(at)) * (table[int(at) + 1] - table[int(at)])
    return out


@numba.njit(cache=False, fastmath=True)
def through(x: Array, table: Array, reach: float) -> Array:
    out, half = np.empty_like(x), (len(table) - 1) / 2
    for i in range(x.shape[0]):
        for p in range(x.shape[1]):
            at = min(max((x[i, p] / reach + 1) * half, 0), 2 * half - 0.01)
            out[i, p] = table[int(at)] + (at - int(at)) * (table[int(at) + 1] - table[int(at)])
    return out


def simulated_risk(roots: Array, nu: float, quantiles: Array, w: Array, seed: int) -> list[Array]:
    rng, table = np.random.default_rng(seed), stats.norm.ppf(
        np.clip(stats.t.cdf(np.linspace(-20, 20, 4001), nu), 1e-9, 1 - 1e-9)
    )
    shocks = (
        rng.standard_normal((w.shape[1], PATHS // 2)) / np.sqrt(rng.chisquare(nu, PATHS // 2) / nu)
    ).astype("f")
    shocks = np.hstack([shocks, -shocks])
    return [
        quick_tail(
            w.astype("f") @ simple_returns(through(root.astype("f") @ shocks, table, 20.0), q)
        )
        for root, q in zip(roots, quantiles)
    ]


def quick_tail(sample: Array) -> Array:
    k = round(0.025 * sample.shape[1])
    worst = np.sort(np.partition(sample, k, axis=1)[:, :k], axis=1)
    return np.array(
        [-worst[:, round(0.01 * sample.shape[1]) - 1], -worst[:, -1], -worst.mean(axis=1)]
    )


def dcc_garch(y: Array) -> dict[str, Any]:
    w = books(y.shape[1])
    state: dict[str, Array] = {}
    own, shared, risks = [], [], []
    for at, z, density, quantiles in garch_margins(y):
        log_copula, roots, nu = dcc_copula(z, at, state)
        own += density.sum(axis=1).tolist()
        shared += log_copula.tolist()
        risks += simulated_risk(roots, nu, quantiles, w, at)
    return dict(
        logScore=round(np.mean(np.add(own, shared)) / y.shape[1], 5),
        copula=round(np.mean(shared) / y.shape[1], 5),
        **scores(gains(y, w)[START:], np.array(risks)),
    )


def single(x: Array, margins: Margins) -> dict[str, Any]:
    """Risk from margins fitted to each book's own history."""
    at = stats.norm.ppf(np.r_[0.01, 0.025, 0.025 * (np.arange(50) + 0.5) / 50])
    q = np.concatenate([CubicSpline(NODES, m[3], axis=2)(at) for m in margins])
    return scores(x[START:], -np.stack([q[..., 0], q[..., 1], q[..., 2:].mean(axis=2)], axis=1))


def rivals(y: Array) -> dict[str, Any]:
    x = gains(y, books(y.shape[1]))
    sd = np.sqrt(pd.DataFrame(x * x).ewm(alpha=0.06).mean().values[START - 1 : -1])
    return dict(
        assets=y.shape[1],
        days=len(y) - START,
        historical=scores(
            x[START:], np.array([tail(x[t - 500 : t]) for t in range(START, len(x))])
        ),
        riskmetrics=scores(x[START:], np.stack([2.3263 * sd, 1.96 * sd, 2.3378 * sd], axis=1)),
        garchOnBook=single(x, garch_margins(x)),
        dccGarch=dcc_garch(y),
    )


if __name__ == "__main__":
    json.dump(
        {os.path.basename(path)[:-4]: rivals(returns(path)) for path in sys.argv[1:]}, sys.stdout
    )
