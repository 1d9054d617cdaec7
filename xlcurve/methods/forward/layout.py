"""The knots of a set of instruments, with everything that is set out on them."""

from xlcurve.market.legs import Legs
from xlcurve.methods.forward import prior
from xlcurve.methods.forward.grid import Grid
from xlcurve.methods.forward.readings import Readings
from xlcurve.methods.forward.tail import Tail
from xlcurve.numerics.arrays import Array


class Layout(Grid):
    """Knots, with the covariances (parts, k, k) of the prior's parts on them and what follows."""

    def __init__(self, legs: Legs, noise: Array, *, fine: bool = False) -> None:
        super().__init__(legs, noise > 0, fine=fine)
        self.parts = prior.part_covariances(self.knots)
        if self.crowded:
            self.parts[prior.SCATTER] = 0.0
        self.tail = Tail(self.knots)
        self.readings = Readings(legs, self.integrals, self.parts)
