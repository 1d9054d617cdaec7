"""What the instruments read of the forwards, and the variables in which a fit is quickest."""

from functools import cached_property

import numpy as np

from xlcurve.market.legs import Legs
from xlcurve.market.products import Products
from xlcurve.numerics.arrays import Array

# Working in the exponents saves one of a step's three matrix products, but needs two covariances.
# That pays while they number less than this many for each knot, and no more than the most.
_PER_KNOT, _MOST = 0.75, 400


class Readings:
    """The u products of discount factors in some legs, for forwards at k knots.

    A fit works in v variables: the products' exponents, -log q, where those are `few`, or else the
    forwards at the knots.

    Args:
        integrals: (m, k), which takes the forwards to -log P at the legs' times.
        mean: (k,), the prior's mean but for its level.
        parts: (parts, k, k), the covariances of the prior's parts.

    Attributes:
        times: (u,), the exponents on a flat curve at a rate of 1.
        offsets: (u,), the exponents of that mean.
        integrals: (u, k), which takes the forwards to the exponents.
    """

    def __init__(self, legs: Legs, integrals: Array, mean: Array, parts: Array) -> None:
        self.products = Products(legs)
        self.times = self.products.exponents(legs.times)
        self.integrals = self.products.exponents(integrals)
        self.offsets = self.integrals @ mean
        self.few = len(self.times) < min(_PER_KNOT * integrals.shape[1], _MOST)
        self.per_year = np.divide(1.0, self.times, 0 * self.times, where=self.times != 0)
        self._parts = parts

    @cached_property
    def crosses(self) -> Array:
        """The covariances (parts, k, v) of the forwards with the variables, in each part."""
        return self._parts @ self.integrals.T if self.few else self._parts

    @cached_property
    def parts(self) -> Array:
        """The covariances (parts, v, v) of the prior's parts in the variables."""
        return self.integrals @ self.crosses if self.few else self._parts

    def values(self, forwards: Array) -> Array:
        """The products (u, ...) for forwards (k, ...)."""
        return np.exp(-self.integrals.dot(forwards))

    def variables(self, forwards: Array) -> Array:
        """The variables (v, ...) for forwards (k, ...)."""
        return self.integrals.dot(forwards) if self.few else forwards

    def exponents(self, variables: Array) -> Array:
        """The exponents (u,) for variables (v,)."""
        return variables if self.few else self.integrals.dot(variables)

    def in_variables(self, gradient: Array) -> Array:
        """A gradient in the exponents (..., u) as one in the variables."""
        return gradient if self.few else gradient.dot(self.integrals)
