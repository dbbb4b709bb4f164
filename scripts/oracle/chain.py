"""The log variance as a Markov chain on a dense grid, with no band or pruning."""
from typing import NamedTuple

import numpy as np
from scipy import stats

from files import Array, Parameters

# A finer, wider grid may change a reference log likelihood by no more than this.
GRID_TOLERANCE = 1e-4


class Grid(NamedTuple):
    """The states are the midpoints of equal cells from -reach to reach."""

    points: int
    reach: float


class Chain:
    """h' = mu + phi (h - mu) + sigma (rho score + sqrt(1 - rho^2) N(0, 1))."""

    def __init__(self, parameters: Parameters, grid: Grid) -> None:
        mu, phi, sigma = (parameters[name] for name in ("mu", "phi", "sigma"))
        rho = parameters.get("rho", 0)
        self.step = 2 * grid.reach / grid.points
        self.states = -grid.reach + (np.arange(grid.points) + 0.5) * self.step
        self.means = mu + phi * (self.states - mu)
        self.sd = sigma * np.sqrt(1 - rho * rho)
        self.leverage = sigma * rho
        spread = sigma / np.sqrt(1 - phi**2)
        self.stationary = self.step * stats.norm.pdf(self.states, mu, spread)

    def transition(self, scores: Array | float = 0) -> Array:
        """From row to column, given the normal score of the error in each state."""
        means = self.means + self.leverage * scores
        z = (self.states - means[:, None]) / self.sd
        return self.step * np.exp(-0.5 * z**2) / (self.sd * np.sqrt(2 * np.pi))
