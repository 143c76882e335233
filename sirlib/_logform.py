"""A model's equations rewritten for the logarithms of its compartments.

Between two epidemics I may fall to 1e-84 of the population, far below any tolerance, and
the date of the next epidemic depends on just how far. An error of 1e-11 in log I is an
error of that share of I at any depth, and exp(log I) is never negative.
"""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import product

import sympy as sp

from ._formulas import N, without_cancellation
from ._lsoda import Form, callback
from ._structure import Structure, gated, sample

# Opaque to sympy, which would turn exp(a - b) back into exp(a)/exp(b) and so into 0/0.
_exp = sp.Function("exponential")


@lru_cache(maxsize=512)
def pruned(structure: Structure, off: tuple[str, ...], empty: tuple[str, ...]) -> Structure:
    """Drop the flows that cannot run, given the parameters and compartments that are zero."""
    while True:
        zero = {sp.Symbol(name): sp.S.Zero for name in off + empty}
        flows = [f._replace(rate=sp.sympify(f.rate.xreplace(zero))) for f in structure.flows]
        flows = [f for f in flows if f.source not in empty and not f.rate.is_zero]
        filling = {flow.target for flow in flows}.intersection(empty)
        if not filling:
            if any(flow.rate.has(sp.nan, sp.zoo) for flow in flows):
                raise ValueError(
                    f"a rate has a division by zero, since {', '.join(off + empty)} "
                    "is zero; give it a value above 0, or change the rate"
                )
            return replace(structure, flows=tuple(flows), declared_infected=structure.infected)
        empty = tuple(name for name in empty if name not in filling)


def terms(rate: sp.Expr, names: tuple[str, ...]) -> list[tuple[sp.Expr, dict[str, int]]]:
    """Split a rate into terms, each a coefficient times whole powers of the named variables."""
    split = []
    for term in _multiplied_out(without_cancellation(rate)):
        powers = {name: term.as_powers_dict().get(sp.Symbol(name), 0) for name in names}
        whole = {name: int(p) for name, p in powers.items() if p and sp.S(p).is_Integer}
        coefficient = term / sp.Mul(*(sp.Symbol(n) ** p for n, p in whole.items()))
        for name in names:
            if _proportional_when_small(coefficient, name):
                # Such as Min(beds, gamma*I): draw the factor I out, short of dividing 0 by 0.
                floored = sp.Max(sp.Symbol(name), 1e-250)
                coefficient = coefficient.xreplace({sp.Symbol(name): floored}) / floored
                whole[name] = whole.get(name, 0) + 1
        split.append((coefficient, whole))
    return split


def _multiplied_out(expr: sp.Expr) -> list[sp.Expr]:
    """Return the terms of `expr`, leaving denominators and functions' arguments alone."""
    if expr.is_Add:
        return [term for part in expr.args for term in _multiplied_out(part)]
    if expr.is_Mul:
        return [sp.Mul(*choice) for choice in product(*map(_multiplied_out, expr.args))]
    return [expr]


def _proportional_when_small(expr: sp.Expr, name: str) -> bool:
    if not expr.has(sp.Symbol(name)):
        return False
    once, twice = sample(expr, {name: 1e-30}), sample(expr, {name: 2e-30})
    return any(once) and all(math.isclose(2 * a, b) for a, b in zip(once, twice, strict=True))


def unlogged(structure: Structure) -> set[str]:
    """Return the variables that are better followed as they are than by their logarithms.

    They are those that only fill, those that can be emptied, and uninfected ones whose
    inflow can start abruptly.
    """
    abrupt = {f.target for f in structure.flows if f.rate.has(sp.Piecewise, sp.Max)}
    drained = {flow.source for flow in structure.draining}
    return {
        name
        for name in structure.variables
        if name not in structure.mentioned
        or name in drained
        or (name in abrupt and name not in structure.infected)
    }


def log_slopes(structure: Structure, logged: tuple[str, ...]) -> tuple[sp.Expr, ...]:
    """Return each variable's slope, where the symbol of a logged one stands for its logarithm."""
    amounts = {sp.Symbol(f.source): sp.Max(sp.Symbol(f.source), 0) for f in structure.draining}
    amounts |= {sp.Symbol(name): _exp(sp.Symbol(name)) for name in logged}
    amounts[N] = structure.with_total(N).xreplace(amounts)

    changing = sp.symbols([*structure.variables, "t"])
    vanishing = [sp.Symbol(name) for name in logged if name in structure.infected]
    slopes = dict.fromkeys(structure.variables, sp.S.Zero)
    for flow in gated(structure).flows:
        for coefficient, powers in terms(flow.rate, logged):
            exponent = sp.Add(*(p * sp.Symbol(name) for name, p in powers.items()))
            can_pause = coefficient.has(*changing) and not coefficient.has(*vanishing)
            can_pause = can_pause or any(f.source == flow.source for f in structure.draining)
            for name, sign in ((flow.source, -1), (flow.target, 1)):
                if name:
                    # d(log x)/dt = (dx/dt)/x. Dividing inside the exponent keeps the ratio
                    # of two amounts right after both have underflowed.
                    power = exponent - sp.Symbol(name) if name in logged else exponent
                    if name in logged and name not in powers and can_pause:
                        # The coefficient may be zero for a while, and zero times a ratio
                        # too large for a float must still be zero.
                        power = sp.Min(power, 200)
                    slopes[name] += (
                        sign * coefficient.xreplace(amounts) * (_exp(power) if power else 1)
                    )
    return tuple(slopes.values())


@lru_cache(maxsize=512)
def log_form(structure: Structure, parameters: tuple[str, ...], late: tuple[str, ...]) -> Form:
    """Compile the slopes. The `late` variables are still zero, so have no logarithm yet."""
    plain = unlogged(structure).union(late)
    logged = tuple(name for name in structure.variables if name not in plain)
    drained = {flow.source for flow in structure.draining}
    exprs = log_slopes(structure, logged)
    return Form(
        callback(structure.variables, ("N", *parameters), exprs),
        tuple(name in logged for name in structure.variables),
        tuple(name in drained for name in structure.variables),
        sp.count_ops(exprs),
    )
