"""The basic reproduction number, by the next-generation matrix."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from . import _checks
from ._formulas import N, evaluate
from ._structure import Structure
from .model import Model, structure_of
from .schedules import Schedule


def r0(model: Model, at: Mapping[str, Any] | None = None) -> Any:
    """Find how many people one case infects while infection is rare.

    This is the largest eigenvalue of the next-generation matrix, F times the inverse of V,
    where F holds the rates of new infections and V those of all other moves of the infected.

    Parameters
    ----------
    model : Model
    at : dict, optional
        The population that the case enters; anyone infected in it counts only towards N.
        By default everyone is susceptible or, if the model has births, the population is
        at its disease-free equilibrium. A closed model of several groups needs their sizes.

    Returns
    -------
    float or array, or a sympy expression if a parameter that matters has no value

    Examples
    --------
    >>> sirlib.r0(sirlib.sir(beta=0.5, gamma=0.25)), sirlib.r0(sirlib.sir(mu=None))
    (2.0, beta/(gamma + mu))
    >>> sirlib.r0(sirlib.sir(beta=0.5, gamma=0.25), at={"S": 60, "R": 40})
    1.2
    """
    structure = structure_of(model)
    F, V = next_generation(structure, at is None)
    values = dict(model._values)
    if at is not None:
        amounts = _checks.state(model.compartments, at, "at")
        values |= dict(zip(model.compartments, amounts, strict=True)) | {"N": sum(amounts)}
    needed = {symbol.name for symbol in F.free_symbols | V.free_symbols}
    values = {name: v for name, v in values.items() if name in needed}
    if "t" in needed or any(isinstance(v, Schedule) for v in values.values()):
        raise ValueError(
            "r0 needs constant rates, and this model's change with time; "
            "give the changing parameter the one value that you mean"
        )
    shape = _checks.shape(values)
    if needed - set(values):
        if shape:
            raise ValueError(f"r0 of arrays needs a value for {sorted(needed - set(values))} too")
        exact = {sp.Symbol(n): sp.Integer(v) if v.is_integer() else v for n, v in values.items()}
        return _formula(F.xreplace(exact), V.xreplace(exact))

    with np.errstate(all="ignore"):
        entries = evaluate((*F, *V), {name: np.asarray(v) for name, v in values.items()})
    stacked = np.stack([np.broadcast_to(e, shape) for e in entries], axis=-1).astype(float)
    f, v = np.moveaxis(stacked.reshape(*shape, 2, *F.shape), -3, 0)
    if not np.isfinite(stacked).all() or (f < 0).any():
        raise ValueError(f"r0 is undefined: a rate is negative or divides by zero at {values}")
    if (np.linalg.eigvals(v).real <= 0).any():
        raise ValueError(_ENDLESS)
    return _checks.plain(np.abs(np.linalg.eigvals(np.linalg.solve(v, f))).max(axis=-1))


_ENDLESS = (
    "r0 is infinite, since some of the infected never leave; give them a recovery rate above 0"
)


@lru_cache(maxsize=256)
def next_generation(structure: Structure, default_state: bool) -> tuple[sp.Matrix, sp.Matrix]:
    """Return F and V with nobody infected: at the default state, or in terms of any state."""
    if not structure.infections:
        raise ValueError(
            "r0 found no flow of new infections; name the infected compartments with infected="
        )
    infected = [sp.Symbol(name) for name in structure.infected]
    nobody = dict.fromkeys(infected, sp.S.Zero)
    new = sp.Matrix(
        [sum(f.rate for f in structure.infections if f.target == x.name) for x in infected]
    )
    change = sp.Matrix([structure.equations[x.name] for x in infected])
    if sp.simplify(change.xreplace(nobody)) != sp.zeros(len(infected), 1):
        raise ValueError(
            "r0 does not apply: this model's infected compartments change even when they are "
            "empty, so it has no disease-free state; leave out the flow that does this"
        )
    state = _disease_free(structure) if default_state else {}
    F, V = (m.jacobian(infected).xreplace(nobody).xreplace(state) for m in (new, new - change))
    if default_state:
        F, V = F.applyfunc(sp.factor), V.applyfunc(sp.factor)
        if sp.Tuple(F, V).has(N, *map(sp.Symbol, structure.compartments)):
            raise ValueError(_NEEDS_STATE)
    return sp.ImmutableMatrix(F), sp.ImmutableMatrix(V)


_NEEDS_STATE = (
    "r0 of this model depends on how many people are in each group; give them as at={...}"
)


def _disease_free(structure: Structure) -> dict[sp.Symbol, sp.Expr]:
    nobody = dict.fromkeys(map(sp.Symbol, structure.infected), sp.S.Zero)
    others = [sp.Symbol(c) for c in structure.compartments if c not in structure.infected]
    susceptible = {flow.source for flow in structure.infections}
    if not any(not f.source and f.target not in structure.infected for f in structure.flows):
        # The vaccinated may be infected too, but only those who start it all count.
        fed = {f.target for f in structure.flows if f.source not in structure.infected}
        first = susceptible if len(susceptible) == 1 else susceptible - fed
        if len(first) != 1:
            raise ValueError(_NEEDS_STATE)
        return {x: N if x.name in first else sp.S.Zero for x in others}
    steady = [structure.equations[x.name].xreplace(nobody) for x in others] + [sum(others) - N]
    found = sp.solve(steady, others if structure.conserved else [*others, N], dict=True)
    found = [state for state in found if state.get(N) != 0]
    if len(found) != 1:
        raise ValueError(_NEEDS_STATE)
    return dict(found[0])


def _formula(F: sp.Matrix, V: sp.Matrix) -> sp.Expr:
    if V.det() == 0:
        raise ValueError(_ENDLESS)
    entered = [k for k in range(F.rows) if any(F.row(k))]
    K = (F * V.inv()).extract(entered, entered).applyfunc(sp.factor)
    if K.rank(simplify=True) <= 1:
        return sp.factor(K.trace())
    if K.rows == 2:
        return K.trace() / 2 + sp.sqrt(sp.factor((K[0, 0] - K[1, 1]) ** 2 / 4 + K[0, 1] * K[1, 0]))
    raise ValueError(f"r0 of {K.rows} groups has no usable formula; give every parameter a value")
