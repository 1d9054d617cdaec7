"""Linear programmes, by HiGHS's simplex method. highspy is imported on first use."""

from collections.abc import Sequence
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from xlcurve.numerics.arrays import Array, Indices
from xlcurve.numerics.qp import InfeasibleError

_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "simplex_iteration_limit": 200_000,
}
_DUAL, _PRIMAL = 1, 4


class UnboundedError(ArithmeticError):
    """The objective has no least value."""


class Rows(NamedTuple):
    """Constraints `lower ≤ A @ x ≤ upper`, with A in compressed sparse rows."""

    starts: Indices
    columns: Indices
    values: Array
    lower: float
    upper: float

    @classmethod
    def of(cls, matrix: Array, lower: float, upper: float) -> "Rows":
        rows, columns = np.nonzero(matrix)
        starts = rows.searchsorted(np.arange(len(matrix)))
        return cls(starts, columns, matrix[rows, columns], lower, upper)


class Vertex(NamedTuple):
    """A solution, its cost, and its basis, from which a programme of the same shape can start."""

    x: Array
    cost: float
    basis: Any


class Programme:
    """The vectors x of some `size` that meet constraints and are nowhere below `lowest`.

    Every objective starts from the same feasible basis. That takes a tenth of the time of a fresh
    start, and no answer depends on those before it.
    """

    def __init__(self, size: int, constraints: Sequence[Rows], lowest: float = -np.inf) -> None:
        import highspy

        self._highs, self._lock = highspy.Highs(), Lock()
        self._columns = np.arange(size, dtype=np.int32)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(size, np.full(size, lowest), np.full(size, np.inf))
        self._refused = False
        for starts, columns, values, lower, upper in constraints:
            ends = (np.full(len(starts), end) for end in (lower, upper))
            status = self._highs.addRows(len(starts), *ends, len(values), starts, columns, values)
            self._refused |= status.name == "kError" or not np.isfinite(values).all()

    def minimise(self, costs: Array, near: Vertex | None = None) -> Vertex:
        """The x with the least `costs @ x`, which may be known to lie `near` another solution.

        Raises:
            InfeasibleError: No x meets the constraints, or none was found.
            UnboundedError: There is no least.
        """
        if self._refused:
            raise InfeasibleError
        with self._lock:
            warm = self._basis if near is None else near.basis
            starts = [] if warm is None else [(warm, "off")]
            # Presolve saves time, but can lose a vector that the constraints pin exactly.
            for basis, presolve in (*starts, (None, "on"), (None, "off")):
                status = self._run(costs / (np.abs(costs).max() or 1.0), basis, presolve)
                if status == "kOptimal":
                    x = np.array(self._highs.getSolution().col_value)
                    return Vertex(x, float(costs @ x), self._highs.getBasis())
        raise UnboundedError if status == "kUnbounded" else InfeasibleError

    @cached_property
    def _basis(self) -> Any:
        """A vertex that meets the constraints, or None. With no costs, presolve seldom pays."""
        found = self._run(np.zeros(len(self._columns)), None, "off") == "kOptimal"
        return self._highs.getBasis() if found else None

    def _run(self, costs: Array, basis: Any, presolve: str) -> str:
        """The status of one solve. New costs leave a basis feasible, so it takes primal steps."""
        highs = self._highs
        highs.clearSolver()
        highs.changeColsCost(len(costs), self._columns, costs)
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("simplex_strategy", _DUAL if basis is None else _PRIMAL)
        if basis is not None:
            highs.setBasis(basis)
        highs.run()
        return highs.getModelStatus().name


class FallingSequences:
    """Sequences y[0] ≥ y[1] ≥ ... ≥ 0 with `equal @ y = 0`, `above @ y ≥ 0` and `scale @ y = 1`."""

    def __init__(self, equal: Array, above: Array, scale: Array) -> None:
        self._size = len(scale)
        self._rows = (
            Rows.of(-above, -np.inf, 0.0),
            Rows.of(equal, 0.0, 0.0),
            Rows.of(scale[None], 1.0, 1.0),
        )

    def minimise(self, costs: Array, near: Vertex | None = None) -> Vertex:
        """The sequence with the least `costs @ y`."""
        return self._programme.minimise(costs, near)

    @cached_property
    def _programme(self) -> Programme:
        return Programme(self._size, [_falls(np.zeros(self._size)), *self._rows])

    def steepest(self, steps: Array, near: Vertex | None = None) -> Vertex:
        """The sequence whose least fall per unit of `steps` is greatest.

        The last step is the fall to 0. Where no falling sequence fits, the result rises.
        """
        programme = Programme(self._size + 1, [_falls(steps), *self._rows])
        vertex = programme.minimise(np.append(np.zeros(self._size), -1.0), near)
        return vertex._replace(x=vertex.x[:-1])


def _falls(steps: Array) -> Rows:
    """y[i] - y[i + 1] ≥ steps[i]·s, where the last y falls to 0 and s is one more variable."""
    size = len(steps)
    index = np.arange(size)
    columns = np.column_stack([index, index + 1, np.full(size, size)])
    values = np.column_stack([np.full(size, -1.0), index < size - 1, steps])
    used = values != 0
    starts = np.append(0, used.sum(axis=1).cumsum()[:-1])
    return Rows(starts, columns[used], values[used], -np.inf, 0.0)
