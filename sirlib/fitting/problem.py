"""A fitting problem: from the logarithms of the unknowns to the counts that they predict."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from .. import _checks
from .._adaptive import integrate
from .._checks import Array
from .._formulas import compiled, evaluate, formula, names_in
from .._structure import Structure, with_counter
from ..model import Model, structure_of
from ..schedules import values_at
from ..solvers import refuse_backward_flows
from .losses import LOSSES
from .ranges import Range, ranges

OBSERVED = ("prevalence", "incidence", "cumulative", "removals")


@dataclass(frozen=True, eq=False)
class Problem:
    """The checked arguments of `fit`. `y` holds the counts at `t[seen]`."""

    model: Model
    start: dict[str, sp.Expr]
    t0: float
    t: Array
    seen: Any
    y: Array
    observed: str
    quantity: sp.Expr  # the amount that is observed, or the rate that is added up
    first_cases: sp.Expr  # what a running total holds at t0
    share: float | None
    loss: str
    ranges: dict[str, Range]

    @cached_property
    def limits(self) -> Array:
        """The logarithms of the ranges: four rows, with a column for each unknown."""
        return np.log(np.array(list(self.ranges.values()))).T

    @cached_property
    def freedom(self) -> int:
        return len(self.y) - len(self.ranges)

    @cached_property
    def _structure(self) -> Structure:
        structure = self.model._structure
        return (
            structure if self.observed == "prevalence" else with_counter(structure, self.quantity)
        )

    @cached_property
    def _amounts(self) -> Any:
        counter = () if self.observed == "prevalence" else (self.first_cases,)
        return compiled(tuple(self.ranges), (*self.start.values(), *counter), "math")

    def named(self, theta: Array) -> dict[str, float]:
        return dict(zip(self.ranges, np.exp(theta).tolist(), strict=True))

    def predict(
        self, values: Mapping[str, float], t: Array, tolerance: float, effort: int
    ) -> Array:
        """Return the expected count at each of the times `t`."""
        structure, fixed = self._structure, self.model._values
        params = {n: fixed[n] if n in fixed else values[n] for n in structure.parameters}
        start = [float(v) for v in self._amounts(*(values[name] for name in self.ranges))]
        if min(start) < 0:
            raise ValueError(f"at {dict(values)} a compartment would start below zero")
        grid = t if t[0] == self.t0 else np.concatenate(([self.t0], t))
        path = integrate(structure, params, np.array(start), grid, tolerance, effort)
        refuse_backward_flows(structure, params, path[: len(self.start)], grid)
        if self.observed == "prevalence":
            known = dict(zip(self.start, path, strict=True)) | {"N": path.sum(axis=0), "t": grid}
            counts = evaluate((self.quantity,), known | values_at(params, grid))[0]
        elif self.observed == "cumulative":
            counts = path[-1]
        else:
            counts = np.maximum(np.diff(path[-1], prepend=path[-1, 0]), 0)
        return (self.share or values["share"]) * counts[-len(t) :]

    def mean(self, theta: Array, tolerance: float) -> Array:
        """Return the expected value of each count in `y`, or NaN if there is no solution."""
        effort = 20_000 + 50 * len(self.t)
        try:
            return self.predict(self.named(theta), self.t, tolerance, effort)[self.seen]
        except (ValueError, ArithmeticError):
            return np.full(len(self.y), np.nan)


def pose(
    model: Model,
    t: Any,
    y: Any,
    start: Any,
    observed: str,
    t0: Any,
    of: Any,
    share: Any,
    loss: str,
    bounds: Any,
) -> Problem:
    """Check the arguments of `fit` and gather them."""
    structure = structure_of(model)
    _checks.one_of("observed", observed, OBSERVED)
    _checks.one_of("loss", loss, LOSSES)
    t, y = _checks.times(t), _counts(y, loss)
    if len(y) != len(t):
        raise ValueError(f"t holds {len(t)} times but y holds {len(y)} counts; they must pair up")
    t0 = _checks.numbers("t0", t0)
    if t0.ndim or not -np.inf < t0 <= t[0]:
        raise ValueError(f"t0={t0} must be one time, no later than the first count at t = {t[0]:g}")
    if t0 == t[0] and observed in ("incidence", "removals") and not np.isnan(y[0]) and y[0] > 0:
        raise ValueError(
            f"the first count is of the time from t0 to t[0], but both are {t0:g}; "
            "set t0 one reporting interval earlier"
        )
    if _checks.shape(model._values):
        raise ValueError("fit takes one value for each fixed parameter, not arrays")

    amounts = _start(model, start)
    free = [name for name in structure.parameters if name not in model._values]
    free = list(dict.fromkeys(free + [n for amount in amounts.values() for n in names_in(amount)]))
    if "share" in free:
        raise ValueError("the name 'share' is kept for the share that is reported; rename yours")
    if share is None:
        free.append("share")
    elif (share := _checks.positive("share", share)) > 1:
        raise ValueError(
            f"share={share:g} is above 1; give the fraction reported, or None to estimate it"
        )
    seen = ~np.isnan(y)
    if not free:
        raise ValueError(
            "there is nothing to estimate; leave a parameter out, as in sirlib.sir(gamma=0.5)"
        )
    if seen.sum() <= len(free):
        raise ValueError(
            f"y holds {seen.sum()} counts, too few for {len(free)} unknowns; fix some of {free}"
        )
    if not y[seen].any():
        raise ValueError("every count in y is zero, so there is no outbreak to fit")
    total = sp.expand(sum(amounts.values()))
    if (
        total.is_number
        and of is None
        and structure.conserved
        and y[seen].max() > 2 * total
        and observed == "prevalence"
    ):
        raise ValueError(
            f"y reaches {y[seen].max():g}, but start holds only {float(total):g} in all; "
            "give both as people, or both as fractions"
        )
    if not isinstance(bounds := bounds or {}, Mapping):
        raise ValueError(
            f"bounds must be a dictionary such as {{'gamma': (0.1, 1)}}, not {bounds!r}"
        )

    quantity = _quantity(structure, observed, of)
    counted = structure.infected if observed == "cumulative" and of is None else ()
    first_cases = sp.Add(*(amounts[name] for name in counted))
    where = ranges(structure, model._values, amounts, free, np.append(t0, t), y[seen], bounds)
    return Problem(
        model,
        amounts,
        float(t0),
        t,
        seen,
        y[seen],
        observed,
        quantity,
        first_cases,
        share,
        loss,
        where,
    )


def _counts(y: Any, loss: str) -> Array:
    if hasattr(y, "isna"):  # a pandas column, whose own marker for missing is no float
        y = y.astype(object).where(~y.isna(), np.nan)
    elif np.ma.isMaskedArray(y):
        y = np.ma.filled(y.astype(float), np.nan)
    counts = _checks.numbers("y", y)
    if counts.ndim != 1:
        raise ValueError(f"y must be one list of counts, but its shape is {counts.shape}")
    if (bad := counts[(counts < 0) | np.isinf(counts)]).size:
        raise ValueError(f"y holds {bad[0]:g}, which is no count; use NaN for one that is missing")
    if loss != "least_squares" and 0 < np.nanmax(counts, initial=0) < 1:
        raise ValueError(
            f"loss={loss!r} needs counts of people, but y holds fractions; multiply by N"
        )
    return counts


def _start(model: Model, start: Any) -> dict[str, sp.Expr]:
    """Return each compartment's starting amount, as a number or a formula in unknowns."""
    written = (
        {k: v for k, v in start.items() if isinstance(v, (str, sp.Expr))}
        if isinstance(start, Mapping)
        else {}
    )
    stand_ins = {**start, **dict.fromkeys(written, 1)} if written else start
    amounts = dict(
        zip(model.compartments, _checks.state(model.compartments, stand_ins), strict=True)
    )
    if _checks.shape(amounts):
        raise ValueError("fit takes one starting amount for each compartment, not arrays")
    exprs = {name: formula(f"start[{name!r}]", written.get(name, v)) for name, v in amounts.items()}
    for name, expr in exprs.items():
        if taken := set(names_in(expr)) & {*model.compartments, *model._values, "N", "t"}:
            raise ValueError(
                f"start[{name!r}] uses {taken.pop()}, which is taken; use a new name such as 'seed'"
            )
    return exprs


def _quantity(structure: Structure, observed: str, of: Any) -> sp.Expr:
    """Return the amount that is observed, or the rate whose total is."""
    if observed == "prevalence":
        usual = "I" if "I" in structure.compartments else " + ".join(structure.infectious)
        if of is None and not usual:
            raise ValueError("fit cannot tell which compartment is counted; name it, as in of='I'")
        expr = formula("of", usual if of is None else of)
        for name in names_in(expr) or [str(of)]:
            _checks.one_of(
                "each name in of", name, (*structure.compartments, *structure.parameters, "N", "t")
            )
        return expr
    if of is not None:
        flows = [f for f in structure.flows if isinstance(of, (tuple, list)) and f[:2] == tuple(of)]
    elif observed == "removals":
        outside = set(structure.compartments) - set(structure.infected)
        flows = [
            f for f in structure.flows if f.source in structure.infected and f.target in outside
        ]
    else:
        flows = list(structure.infections)
    if not flows:
        pairs = list(dict.fromkeys(f[:2] for f in structure.flows))
        raise ValueError(f"of must name the flow that is counted, one of {pairs}, not {of!r}")
    return sp.Add(*(flow.rate for flow in flows))
