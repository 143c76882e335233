"""The result of solving or simulating a model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _checks
from ._checks import Array
from ._formulas import evaluate, formula, names_in
from .model import Model, given
from .schedules import values_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A model's course through time.

    ``run["I"]`` is one compartment, with time along its last axis. Any formula in the
    compartments, the parameters, N and t may stand in the brackets.

    Attributes
    ----------
    model : Model
    t : array
        The output times.
    y : array
        All the compartments, in the model's order along the first axis.

    Examples
    --------
    >>> run = sirlib.solve(sirlib.sir(0.5, 0.25), {"S": 990, "I": 10}, t=[0, 1, 2])
    >>> float(run["beta*S*I/N"][0])
    4.95
    """

    model: Model
    t: Array
    y: Array

    def __getitem__(self, quantity: Any) -> Array:
        names = self.model.compartments
        if isinstance(quantity, str) and quantity in names:
            return self.y[names.index(quantity)]
        expr = formula("the quantity asked of the run", quantity)
        if expr.is_number:
            raise ValueError(
                f"ask a run for a compartment by name, such as run['I'], not {quantity!r}"
            )
        return self._evaluate(expr, {})

    def _evaluate(self, expr: Any, extra: dict[str, float]) -> Array:
        params = {
            n: v[..., None] if isinstance(v, np.ndarray) else v
            for n, v in given(self.model).items()
        }
        known = dict(zip(self.model.compartments, self.y, strict=True))
        known |= values_at(params, self.t) | extra
        known |= {"N": self.y.sum(axis=0), "t": self.t}
        for name in names_in(expr):
            _checks.one_of(f"each name in {expr}", name, list(known))
        return evaluate((expr,), known)[0] + np.zeros(self.y.shape[1:])

    def plot(
        self,
        *quantities: str,
        ax: "Axes | None" = None,
        xlabel: str = "time (days)",
        ylabel: str | None = None,
    ) -> "Axes":
        """Draw the named compartments or formulas (by default, every compartment) against time."""
        from .plots import time_course

        return time_course(self, quantities or self.model.compartments, ax, xlabel, ylabel)

    def __repr__(self) -> str:
        many = f", in an array of shape {self.y.shape[1:-1]}" if self.y.ndim > 2 else ""
        span = f"{len(self.t)} times from {self.t[0]:g} to {self.t[-1]:g}"
        return f"Run of {', '.join(self.model.compartments)} at {span}{many}"
