"""Parameters that change at given times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from . import _checks
from ._formulas import T, compiled, formula
from ._structure import Structure, substituted


@dataclass(frozen=True, repr=False)
class Schedule:
    """A value that holds from each of `times` on. Made by `schedule`; call it with a time."""

    times: tuple[float, ...]
    values: tuple[float, ...]

    def __call__(self, t: Any) -> Any:
        """Return the value in force at time `t`, a number or an array."""
        if np.min(t) < self.times[0]:
            raise ValueError(
                f"{self} has no value at t = {np.min(t):g}; begin the schedule at or before then"
            )
        return _checks.plain(np.array(self.values)[np.searchsorted(self.times, t, "right") - 1])

    def __repr__(self) -> str:
        pairs = zip(self.times, self.values, strict=True)
        return "schedule({" + ", ".join(f"{t:g}: {v:g}" for t, v in pairs) + "})"


def schedule(changes: Mapping[Any, Any]) -> Any:
    """Make a parameter that takes each value from the given time on.

    Parameters
    ----------
    changes : dict
        Times and the values that begin at them. Either may be a formula, whose names become
        parameters of the model, to be swept, fitted or put on a slider. Such entries must
        be in order of time, and the first value also holds before the first time.

    Examples
    --------
    >>> lockdown = sirlib.schedule({0: 0.4, 20: 0.05, 24: 0.4})
    >>> lockdown(19.9), lockdown(20)
    (0.4, 0.05)
    >>> sirlib.schedule({0: 0.4, "begin": "low"})
    Piecewise((0.4, begin > t), (low, True))
    """
    if not isinstance(changes, Mapping) or not changes:
        raise ValueError(
            f"a schedule needs a dictionary of times and values, such as "
            f"{{0: 0.4, 20: 0.05}}, not {changes!r}"
        )
    values = [_entry(f"the schedule's value at {t}", v) for t, v in changes.items()]
    if any(isinstance(x, (str, sp.Expr)) for x in (*changes, *values)):
        ends = [formula("a time of the schedule", t) > T for t in list(changes)[1:]]
        if any(a >= b for a, b in pairwise(t for t in changes if isinstance(t, (int, float)))):
            raise ValueError(f"list the times of a schedule with formulas in order: {changes!r}")
        return sp.Piecewise(*zip(values, [*ends, True], strict=True))
    times = _checks.numbers("the schedule's times", list(changes))
    if times.ndim != 1 or not np.isfinite(times).all():
        raise ValueError(f"the schedule's times must be finite numbers, not {list(changes)}")
    order = times.argsort()
    return Schedule(tuple(times[order].tolist()), tuple(values[k] for k in order))


def _entry(what: str, value: Any) -> Any:
    if isinstance(value, (str, sp.Expr)):
        return formula(what, value)
    if np.ndim(value):
        raise ValueError(f"{what} is an array; write a name there, and give the name the array")
    return _checks.amount(what, value)


def values_at(params: Mapping[str, Any], t: Any) -> dict[str, Any]:
    """Return the parameter values in force at time `t`."""
    return {name: v(t) if isinstance(v, Schedule) else v for name, v in params.items()}


def spells(
    structure: Structure, params: Mapping[str, Any], first: float, last: float
) -> Iterator[tuple[float, float, Structure, dict[str, Any]]]:
    """Cut time at every jump in a rate; yield each piece's ends, structure and values.

    A solver that is restarted at every jump cannot step over one, however brief.
    """
    jumps = [t for v in params.values() if isinstance(v, Schedule) for t in v.times]
    edges = sorted({first, last, *(t for t in jumps if first < t < last)})
    for begin, end in list(pairwise(edges)) or [(first, last)]:
        values = values_at(params, begin)
        if not structure.switches:
            yield begin, end, structure, values
            continue
        test = compiled((*values, "t"), structure.switches)
        cuts = _switching_times(lambda t, f=test, p=values: f(*p.values(), t), begin, end)
        for a, b in list(pairwise(sorted({begin, end, *cuts}))) or [(begin, end)]:
            truths = (sp.true if x else sp.false for x in test(*values.values(), (a + b) / 2))
            settled = tuple(zip(structure.switches, truths, strict=True))
            yield a, b, substituted(structure, settled), values


def _switching_times(test: Any, begin: float, end: float) -> Iterator[float]:
    """Yield the times at which any of the conditions in `test` changes, by bisection."""
    grid = np.linspace(begin, end, 20_001)
    for k, truth in enumerate(test(grid)):
        (changes,) = np.nonzero(truth[1:] != truth[:-1])
        low, high = grid[changes], grid[changes + 1]
        for _ in range(50 if changes.size else 0):
            middle = (low + high) / 2
            same = test(middle)[k] == truth[changes]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        yield from high.tolist()
