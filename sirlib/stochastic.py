"""Exact stochastic simulation, by Gillespie's algorithm."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from . import _checks
from ._adaptive import integrate
from ._checks import Array
from ._formulas import N, compiled
from ._structure import Structure, with_counter
from .model import Model, given, structure_of
from .runs import Run
from .schedules import spells

FEW = 16  # this many runs go faster one after another than as arrays
BLOCK = 20_000  # runs stepped together: few enough to stay in the processor's cache
MOST_EVENTS = 2e9  # in all the runs together
MOST_EVENTS_EACH = 5e6


class _Spell(NamedTuple):
    """A stretch of time, up to `end`, in which the rules and their constants do not change."""

    rules: Structure
    constants: dict[str, float]
    moves: Array  # what each event (column) adds to each compartment (row)
    t: Array
    end: float

    def rates(self, module: str) -> Callable[..., list[Any]]:
        """Return the events' rates as a function of the compartments."""
        names = (*self.constants, *self.rules.compartments)
        return partial(compiled(names, event_rates(self.rules), module), *self.constants.values())


def simulate(
    model: Model, start: Mapping[str, Any], t: Any, runs: int = 1, seed: Any = None
) -> Run:
    """Simulate outbreaks one random event at a time, each flow moving one person.

    Parameters
    ----------
    model : Model
        With one value for each parameter. Rates may jump, as a `schedule` does, but may not
        vary continuously with time. If births balance deaths in the equations, the N in the
        rates keeps its starting value, while the number of people wanders about it.
    start : dict
        Whole numbers of people at ``t[0]``.
    t : array
        The times at which each outbreak is recorded.
    runs : int
        How many independent outbreaks to simulate.
    seed : int or numpy Generator, optional
        The same call with the same seed gives the same outbreaks.

    Returns
    -------
    Run
        Each compartment is an integer array of shape ``(runs, len(t))``.

    Examples
    --------
    With R0 = 2.5, the share of outbreaks that die out early is close to 1/R0.

    >>> flu, start = sirlib.sir(2.5, 1), {"S": 199, "I": 1}
    >>> many = sirlib.simulate(flu, start, [0, 100], runs=4000, seed=1)
    >>> print(f"{np.mean(many['R'][:, -1] < 20):.1f}")
    0.4
    """
    structure, params = structure_of(model), given(model)
    amounts = _checks.state(model.compartments, start)
    t, runs, rng = _checks.times(t), _checks.whole("runs", runs), _checks.generator(seed)
    if _checks.shape(params | dict(zip(model.compartments, amounts, strict=True))):
        raise ValueError("simulate takes one value per parameter and compartment; loop over arrays")
    for name, amount in zip(model.compartments, amounts, strict=True):
        if amount % 1 or amount > 2**53:
            raise ValueError(
                f"start[{name!r}] is {amount:g}, but simulate moves whole people; "
                "multiply fractions by the population and round them"
            )
    _checks.fits_in_memory(2 * runs * len(amounts) * len(t), "ask for fewer runs or fewer times")
    pieces = list(spells(structure, params, t[0], t[-1]))
    if any("t" in rules.mentioned for _, _, rules, _ in pieces):
        raise ValueError(
            "simulate is exact only for rates that are constant between jumps, and these vary "
            "continuously with t; approximate them by a sirlib.schedule with many steps"
        )
    counting = with_counter(structure, sp.Add(*structure.rates))
    events = integrate(counting, params, np.array([*amounts, 0]), t[[0, -1]], 1e-6)[-1, -1]
    if events > MOST_EVENTS_EACH or events * runs > MOST_EVENTS:
        raise _too_long(f"about {events:.2g} events a run, with runs={runs}")

    moves = np.array(
        [[(c == f.target) - (c == f.source) for f in model.flows] for c in model.compartments],
        float,
    )
    x = np.repeat(np.array(amounts)[:, None], runs, axis=1)
    out = np.full((len(amounts), len(t), runs), -1)  # -1 stands for "as at the time before"
    for begin, end, rules, values in pieces:
        # Waiting times have no memory, so starting afresh at a jump in a rate is exact.
        spell = _Spell(rules, {"N": sum(amounts)} | values, moves, t, end)
        for first in range(0, runs, BLOCK):
            block = np.arange(first, min(first + BLOCK, runs))
            left, clocks = _together(spell, block, begin, x, out, rng)
            for run, now in zip(left.tolist(), clocks.tolist(), strict=True):
                x[:, run] = _alone(spell, x[:, run].tolist(), now, out[..., run].T, rng)
    out[:, -1] = x
    for k in range(1, len(t)):
        np.copyto(out[:, k], out[:, k - 1], where=out[:, k] < 0)
    return Run(model, t, out.swapaxes(1, 2))


@lru_cache(maxsize=256)
def event_rates(structure: Structure) -> tuple[sp.Expr, ...]:
    """Return each flow's rate, made zero when there is nobody in its source to move."""
    total = {} if structure.conserved else {N: sp.Max(structure.total, 1)}
    present = {f: sp.Min(sp.Symbol(f.source), 1) for f in structure.draining}
    return tuple(f.rate.xreplace(total) * present.get(f, 1) for f in structure.flows)


def _alone(spell: _Spell, x: list[float], now: float, out: Any, rng: Any) -> list[float]:
    """Carry one run to the end of the spell, recording it in `out`; return its last state."""
    _, _, moves, t, end = spell
    rates, marks = spell.rates("math"), [*t.tolist(), np.inf]
    changes = [[(c, d) for c, d in enumerate(move) if d] for move in moves.T.tolist()]
    k = int(t.searchsorted(now))
    for _ in range(int(4 * MOST_EVENTS_EACH / 256)):
        for wait, pick in zip(
            rng.standard_exponential(256).tolist(), rng.random(256).tolist(), strict=True
        ):
            try:
                each = rates(*x)
            except (ArithmeticError, ValueError):
                raise _bad_rate() from None
            ladder = list(accumulate(each))
            if not (min(each) >= 0 and ladder[-1] < np.inf):
                raise _bad_rate()
            now += wait / ladder[-1] if ladder[-1] else np.inf
            if marks[k] < now and marks[k] < end:
                out[k], k = x, bisect_right(marks, min(now, end))
            if now >= end:
                return x
            for c, change in changes[bisect_right(ladder, pick * ladder[-1])]:
                x[c] += change
    raise _too_long(f"over {4 * MOST_EVENTS_EACH:.0e} events in one run")


def _together(
    spell: _Spell, alive: Any, begin: float, states: Array, out: Any, rng: Any
) -> tuple[Any, Array]:
    """Give every run one event at a time until few are left; return those and their clocks."""
    rules, _, moves, t, end = spell
    rates, budget = spell.rates("numpy"), 4 * MOST_EVENTS
    state = sp.symbols(rules.compartments)
    trusted = not rules.signed and all(rate.is_polynomial(*state) for rate in event_rates(rules))
    x: Any = states.take(alive, axis=1)
    now: Any = np.full(len(alive), begin)
    marks = np.append(t[t < end], end)  # a run needs attention only when it passes one
    mark: Any = np.full(len(alive), marks.searchsorted(begin))
    due = marks[mark]
    # Each rung of the ladder that a pick passes swaps one event's move for the next one's.
    swaps, passed = np.diff(moves, prepend=0), np.ones((moves.shape[1], len(alive)))
    with np.errstate(all="ignore"):
        while (count := len(alive)) > FEW:
            each = rates(*x)
            *ladder, total = accumulate(each)
            if not trusted and not (np.max(total) < np.inf and min(map(np.min, each)) >= 0):
                raise _bad_rate()
            wait, pick = rng.standard_exponential(count), rng.random(count)
            wait /= total
            now += wait
            pick *= total
            for k, rung in enumerate(ladder, 1):
                passed[k] = pick >= rung

            (late,) = (now > due).nonzero()
            if late.size:
                # The end's own row is written again later, by what follows it.
                places = mark[late] * out.shape[2] + alive[late]
                for record, amounts in zip(out, x.take(late, axis=1).astype(int), strict=True):
                    record.put(places, amounts)
                mark[late] = reached = marks.searchsorted(now[late])
                due[late] = marks.take(reached, mode="clip")
                if (done := late[reached == len(marks)]).size:
                    states[:, alive[done]] = x[:, done]
                    (keep,) = (now <= end).nonzero()
                    x, alive, now, mark, due, passed = (
                        a.take(keep, axis=-1) for a in (x, alive, now, mark, due, passed)
                    )
            x += swaps @ passed
            if (budget := budget - max(count, MOST_EVENTS / MOST_EVENTS_EACH)) < 0:
                raise _too_long("far more events than the equations predict")
    states[:, alive] = x
    return alive, now


def _too_long(size: str) -> ValueError:
    return ValueError(
        f"this simulation needs {size}, too many to finish; use fewer runs, fewer people or a "
        "shorter time, or use sirlib.solve, which is close to a large outbreak once it is under way"
    )


def _bad_rate() -> ValueError:
    return ValueError(
        "a rate became negative or undefined; check each flow for small or empty compartments"
    )
