"""The integral of an Ornstein-Uhlenbeck process, held by its values and slopes on a mesh.

The slope r follows dr = k·(level - r)·dt + dW, and the value is its integral. The pair is Markov,
so the states at two nodes settle the most likely path between them: a cubic when k = 0, and a
spline in tension otherwise. Everything here is for unit volatility and k >= 0.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np

from xlcurve.numerics.arrays import Array, Indices, blocks

# (2x - 3 + 4·exp(-x) - exp(-2x)) / (2x³) cancels for small x. Its series, highest power first.
_SERIES = [(-1) ** n * (2 ** (n + 2) - 2) / factorial(n + 3) for n in reversed(range(20))]
_BLOCK_CELLS = 250_000


def decayed(k: float, span: Array) -> Array:
    """∫exp(-k·s)ds over each `span`: what a unit of slope adds to the value."""
    return -np.expm1(-k * span) / k if k > 1e-30 else span


def moments(k: float, span: Array) -> tuple[Array, Array, Array]:
    """Var(value), Cov(value, slope) and Var(slope), a `span` after a known state."""
    x = k * span
    large = np.maximum(x, 0.5)
    closed = (2 * large - 3 + 4 * np.exp(-large) - np.exp(-2 * large)) / (2 * large**3)
    shape = np.where(x < 0.5, np.polyval(_SERIES, np.minimum(x, 0.5)), closed)
    return span**3 * shape, decayed(k, span) ** 2 / 2, decayed(2 * k, span)


def shocks(k: float, span: Array) -> tuple[Array, Array, Array]:
    """(a, b, c): over a `span`, normals z and z' add a·z + b·z' to the value, c·z to the slope."""
    value, both, slope = moments(k, span)
    return both / np.sqrt(slope), np.sqrt(value - both**2 / slope), np.sqrt(slope)


def end_weight(k: float, span: Array) -> Array:
    """w such that a piece's mean slope is w·(first + last) + (1 - 2w)·middle.

    First, middle and last are the slope's Bernstein coefficients: it never leaves their range.
    """
    x = k * span
    large = np.maximum(x, 0.05)
    closed = (-np.expm1(-2 * large) - 2 * large * np.exp(-large)) / (large * np.expm1(-large) ** 2)
    return np.where(x < 0.05, 1 / 3 - x**2 / 90 + x**4 / 2520, closed)


def _matrices(a: Array, b: Array, c: Array, d: Array) -> Array:
    return np.stack([a, b, c, d], axis=-1).reshape(-1, 2, 2)


def _covariance(k: float, span: Array) -> Array:
    value, both, slope = moments(k, span)
    return _matrices(value, both, both, slope)


def _transition(k: float, span: Array) -> Array:
    return _matrices(np.ones_like(span), decayed(k, span), np.zeros_like(span), np.exp(-k * span))


def _precision(k: float, span: Array) -> Array:
    value, both, slope = moments(k, span)
    return _matrices(slope, -both, -both, value) / (value * slope - both**2)[:, None, None]


class Mesh:
    """N sorted `nodes` from 0, and the paths that a state there describes.

    A state has shape (2N + 1,) or (2N + 1, columns): the values, the slopes, then the level. Past
    the last node a path is the process's expectation.
    """

    def __init__(self, nodes: Array, k: float) -> None:
        self.nodes = nodes
        self.k = k
        self.steps = np.diff(nodes)
        self.values = slice(0, len(nodes))
        self.slopes = slice(len(nodes), 2 * len(nodes))

    def expected(self, value: float, slope: float, level: float) -> Array:
        """The state of the path that starts at `value` and `slope`, and meets no shock."""
        excess = slope - level
        values = value + level * self.nodes + excess * decayed(self.k, self.nodes)
        return np.concatenate([values, level + excess * np.exp(-self.k * self.nodes), [level]])

    def factor(self) -> Array:
        """The state that each standard normal shock adds, of shape (2N + 1, 2N - 2)."""
        count = len(self.steps)
        since = self.nodes[:, None] - self.nodes[1:]
        after, since = since >= 0, np.maximum(since, 0)
        shared, own, slope = shocks(self.k, self.steps)
        factor = np.zeros((2 * count + 3, 2 * count))
        factor[self.values, :count] = after * (shared + slope * decayed(self.k, since))
        factor[self.values, count:] = after * own
        factor[self.slopes, :count] = after * slope * np.exp(-self.k * since)
        return factor

    def precision(self) -> Array:
        """For each step, the precision (4, 4) of the (value, slope) at its two ends, at level 0."""
        identity = np.broadcast_to(np.eye(2), (len(self.steps), 2, 2))
        shock = np.concatenate([-_transition(self.k, self.steps), identity], axis=2)
        return shock.mT @ _precision(self.k, self.steps) @ shock

    def weights(self, t: Array) -> tuple[Indices, Array, Array]:
        """How the path at `t` (k,) follows from a state.

        Returns the four entries that it reads (k, 4), their weights in its value and its slope
        (k, 2, 4), and the covariance of the two that the state leaves open (k, 2, 2).
        """
        size = len(self.nodes)
        left = np.searchsorted(self.nodes, t, side="right") - 1
        past = left == size - 1
        since = t - self.nodes[left]
        step = np.where(past, since + 1, np.append(self.steps, 0.0)[left])
        ahead, spread = _transition(self.k, since), _covariance(self.k, since)
        link = _transition(self.k, step - since) @ spread
        link[past] = 0
        gain = link.mT @ _precision(self.k, step)
        weights = np.concatenate([ahead - gain @ _transition(self.k, step), gain], axis=2)
        weights[past, 0, 3] = since[past] - ahead[past, 0, 1]
        weights[past, 1, 3] = 1 - ahead[past, 1, 1]
        # Past the last node, the entry after its slope is the level.
        entries = np.column_stack([left, left + size, left + 1, left + size + 1])
        return entries, weights, spread - gain @ link

    def value(self, state: Array, t: Array) -> Array:
        """The path at `t`, of shape (k,) or (k, columns)."""
        return self._read(state, t, 0)

    def slope(self, state: Array, t: Array) -> Array:
        """The path's derivative at `t`."""
        return self._read(state, t, 1)

    def _read(self, state: Array, t: Array, which: int) -> Array:
        entries, weights, _ = self.weights(t)
        columns = state.reshape(len(state), -1)
        total = np.empty((len(t), columns.shape[1]))
        for rows in blocks(len(t), columns.shape[1], _BLOCK_CELLS):
            total[rows] = np.einsum("ki,kij->kj", weights[rows, which], columns[entries[rows]])
        return total.reshape(len(t), *state.shape[1:])

    def slope_controls(self, state: Array) -> Array:
        """The slope's Bernstein coefficients: at the N nodes, then inside the N - 1 steps."""
        slopes, weight = state[self.slopes], end_weight(self.k, self.steps)
        average = np.diff(state[self.values], axis=0).T / self.steps
        middle = (average - weight * (slopes[:-1] + slopes[1:]).T) / (1 - 2 * weight)
        return np.concatenate([slopes, middle.T])

    def walk(
        self,
        t: Array,
        start: Array,
        level: Array | float,
        sigma: float,
        generator: np.random.Generator,
        lowest: float | None = None,
    ) -> tuple[Array, Array]:
        """Random paths from value 0 and slopes `start` (paths,): values and slopes, (k, paths).

        `t` is within the mesh. Shocks are drawn step by step, so a path does not depend on which
        times are read, and only one step is held at a time. With `lowest`, the Bernstein
        coefficients of each slope are raised to it.
        """
        entries, weights, _ = self.weights(t)
        pieces = entries[:, 0]
        result = np.empty((len(t), 2, len(start)))
        # A time at the last node reads the left end of one more step.
        steps = np.append(self.steps, 1.0)[: pieces.max(initial=-1) + 1]
        value = np.zeros(len(start))
        moves = _moves(self.k, steps, start, level, sigma, generator)
        ends = end_weight(self.k, steps)
        for piece, (first, rise, last) in enumerate(moves):
            if lowest is not None:
                step, end = steps[piece], ends[piece]
                middle = np.maximum(rise / step - end * (first + last), (1 - 2 * end) * lowest)
                first, last = np.maximum(first, lowest), np.maximum(last, lowest)
                rise = step * (middle + end * (first + last))
            here = pieces == piece
            if here.any():
                result[here] = weights[here] @ np.array([value, first, value + rise, last])
            value += rise
        return result[:, 0], result[:, 1]


def _moves(
    k: float,
    steps: Array,
    slope: Array,
    level: Array | float,
    sigma: float,
    generator: np.random.Generator,
) -> Iterator[tuple[Array, Array, Array]]:
    """For each step, each path's slope at its start, rise in value, and slope at its end."""
    columns = zip(steps, decayed(k, steps), np.exp(-k * steps), *shocks(k, steps), strict=True)
    for step, reach, decay, shared, own, shock in columns:
        first, second = sigma * generator.standard_normal((2, len(slope)))
        rise = level * step + (slope - level) * reach + shared * first + own * second
        after = level + (slope - level) * decay + shock * first
        yield slope, rise, after
        slope = after


def widening(first: float, widest: float, reach: float) -> Array:
    """Nodes from 0 to `reach` or beyond, whose steps grow by a fifth from `first` to `widest`."""
    growing = first * 1.2 ** np.arange(max(np.ceil(np.log(widest / first) / np.log(1.2)), 0))
    steps = np.concatenate([[0.0], growing, np.full(int(reach / widest) + 1, widest)])
    return np.cumsum(steps)
