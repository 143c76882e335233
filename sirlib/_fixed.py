"""Marching with a fixed step, for one set of parameters or a block of them at once."""

from collections.abc import Mapping
from functools import lru_cache, partial
from operator import iadd
from typing import Any

import numpy as np
import sympy as sp

from ._checks import Array
from ._formulas import compiled
from ._structure import Structure, gated
from .methods import euler_step, heun_step, rk4_step
from .schedules import spells

STEPS = {"euler": euler_step, "heun": heun_step, "rk4": rk4_step}


def march(
    structure: Structure, params: Mapping[str, Any], y: Array, t: Array, method: str, dt: float
) -> tuple[Array, float]:
    """Return the states at times `t` (the last axis), and the lowest amount at any step.

    Steps run from t[0], and afresh from each jump in a rate. An output time between two
    steps is reached by a short step to the side, so the outputs asked for never alter the
    path.
    """
    out = np.empty((len(t), *y.shape))
    out[0], lowest, k = y, 0.0, 1
    for begin, end, rules, values in spells(structure, params, t[0], t[-1]):
        step = _stepper(rules, values, y, method)
        count = max(1, int(np.ceil((end - begin) / dt - 1e-9)))
        for n in range(count):
            now, then = begin + n * dt, end if n == count - 1 else begin + (n + 1) * dt
            while k < len(t) and t[k] < then - 1e-9 * dt:
                out[k], k = step(now, y, t[k] - now), k + 1
            y = step(now, y, end - now if n == count - 1 else dt)
            lowest = min(lowest, y.min())
            while k < len(t) and t[k] <= then + 1e-9 * dt:
                out[k], k = y, k + 1
    return np.moveaxis(out, 0, -1), min(lowest, out.min())


def _stepper(structure: Structure, values: dict[str, Any], start: Array, method: str) -> Any:
    """Return a function that takes one step of length h from y at time t."""
    factors, rhs = _compile(structure, tuple(values))
    constants = factors(start[: len(structure.compartments)].sum(axis=0), *values.values())
    matters = [
        name in structure.mentioned or not structure.conserved for name in structure.variables
    ]

    def f(t: float, y: Array) -> Array:
        slopes = np.empty(y.shape)
        for k, slope in enumerate(rhs(t, *y, *constants)):
            slopes[k] = slope
        return slopes

    def rk4_by_rows(t: float, y: Array, h: float) -> Array:
        # rk4_step to the last bit, but quicker for a sweep: it makes fewer temporary arrays,
        # and no trial values for a compartment on which no rate depends.
        slopes, after = [rhs(t, *y, *constants)], np.empty(y.shape)
        for ahead in (h / 2, h / 2, h):
            rows = zip(y, slopes[-1], matters, strict=True)
            slopes.append(
                rhs(t + ahead, *[iadd(k * ahead, x) if m else x for x, k, m in rows], *constants)
            )
        for row, x, k1, k2, k3, k4 in zip(after, y, *slopes, strict=True):
            np.add(k2, k3, out=row)
            row *= 2
            row += k1
            row += k4
            row *= h / 6
            row += x
        return after

    fast = method == "rk4" and start.ndim > 1 and not structure.draining
    return rk4_by_rows if fast else partial(STEPS[method], f)


@lru_cache(maxsize=256)
def _compile(structure: Structure, parameters: tuple[str, ...]) -> tuple[Any, Any]:
    """Compile the slopes, with factors such as beta/N drawn out to be computed just once."""
    names, moving = ("N", *parameters), sp.symbols(["t", *structure.variables])
    factors = {sp.Symbol(name): sp.Symbol(name) for name in names}

    def drawn_out(term: sp.Expr) -> sp.Expr:
        sign, size = term.as_coeff_Mul(rational=True)
        factor, rest = size.as_independent(*moving, as_Add=False)
        return sign * factors.setdefault(factor, sp.Symbol(f"_k{len(factors)}")) * rest

    slopes = tuple(sp.Add(*map(drawn_out, sp.Add.make_args(s))) for s in plain_slopes(structure))
    arguments = ("t", *structure.variables, *(symbol.name for symbol in factors.values()))
    return compiled(names, tuple(factors)), compiled(arguments, slopes)


def plain_slopes(structure: Structure) -> tuple[sp.Expr, ...]:
    """Return each variable's slope, with N written out unless it is constant."""
    return tuple(map(structure.with_total, gated(structure).equations.values()))
