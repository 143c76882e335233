"""Equilibria, and the eigenvalues that say whether they are stable."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from . import _checks
from ._formulas import N
from ._structure import Structure
from .model import Model, structure_of


@dataclass(frozen=True, repr=False)
class Equilibrium:
    """A state in which nothing changes. ``point["I"]`` is the amount in one compartment.

    Attributes
    ----------
    state : dict
        The amount in each compartment.
    jacobian : sympy Matrix
        The linearised equations. Where N is constant the last compartment is eliminated,
        and with it the zero eigenvalue that says only that N is constant.
    """

    state: Mapping[str, Any]
    jacobian: sp.Matrix

    def __getitem__(self, name: str) -> Any:
        _checks.one_of("the compartment", name, list(self.state))
        return self.state[name]

    @property
    def eigenvalues(self) -> Any:
        """The Jacobian's eigenvalues, as an array (largest real part first) or as formulas."""
        if self.jacobian.free_symbols:
            return self.jacobian.eigenvals(multiple=True)
        values = np.linalg.eigvals(np.array(self.jacobian, dtype=float))
        return np.sort_complex(values)[::-1]

    @property
    def stable(self) -> bool:
        """Whether every eigenvalue has a negative real part."""
        if self.jacobian.free_symbols:
            raise ValueError(f"stability depends on {self.jacobian.free_symbols}; give them values")
        return bool(self.eigenvalues[0].real < 0 and self.jacobian.det() != 0)

    def __repr__(self) -> str:
        if self.jacobian.free_symbols or any(isinstance(v, sp.Expr) for v in self.state.values()):
            return f"Equilibrium({', '.join(f'{n}={v}' for n, v in self.state.items())})"
        amounts = ", ".join(f"{name}={value:.6g}" for name, value in self.state.items())
        return f"Equilibrium({amounts}; {'stable' if self.stable else 'not stable'})"


def equilibria(model: Model, population: float = 1) -> list[Equilibrium]:
    """Find the states in which nothing changes, the disease-free one first.

    Parameters
    ----------
    model : Model
        Of up to six compartments, with constant rates that are ratios of polynomials. If a
        parameter has no value the answers are formulas; otherwise they are numbers, and
        those with a negative compartment are left out.
    population : float
        N, for a model that keeps it constant. The default gives fractions.

    Examples
    --------
    >>> sirlib.equilibria(sirlib.sir(beta=1, gamma=1 / 3, mu=1 / 60))[1]
    Equilibrium(S=0.35, I=0.0309524, R=0.619048; stable)
    """
    structure = structure_of(model)
    if "t" in structure.mentioned or not all(isinstance(v, float) for v in model._values.values()):
        raise ValueError(
            "equilibria needs one constant value per parameter, not an array or a schedule"
        )
    size = _fraction(_checks.positive("population", population))
    exact = tuple((sp.Symbol(name), _fraction(v)) for name, v in model._values.items())
    return list(_equilibria(structure, exact, size))


def _fraction(value: float) -> sp.Rational:
    """Return the fraction that a float stands for, so that 0.1 + 0.2 is exactly 0.3."""
    simple = sp.Rational(value).limit_denominator(10**6)
    return simple if float(simple) == value else sp.Rational(repr(value))


@lru_cache(maxsize=256)
def _equilibria(structure: Structure, exact: Any, size: sp.Rational) -> tuple[Equilibrium, ...]:
    x = [sp.Symbol(name) for name in structure.compartments]
    f = sp.Matrix(list(structure.equations.values())).xreplace(dict(exact))
    f = f.xreplace({number: _fraction(float(number)) for number in f.atoms(sp.Float)})
    if len(x) > 6 or not all(rhs.is_rational_function(*x) for rhs in f):
        raise ValueError(
            "equilibria handles up to six compartments with rates that are ratios of "
            "polynomials; for this model, solve for a long time instead"
        )
    if sp.expand(sp.Add(*f).xreplace({N: structure.total})) == 0:
        rest, free = {x[-1]: size - sp.Add(*x[:-1])}, x[:-1]
        f = f[:-1, :].xreplace({N: size} | rest)
    else:
        rest, free, f = {}, x, f.xreplace({N: structure.total})

    points = []
    roots = sp.solve(list(f), free, dict=True)
    if not any(f) or any(len(root) < len(free) for root in roots):
        raise ValueError(
            "this model has a whole line of equilibria, as a closed epidemic does (any state "
            "with nobody infected); add births or loss of immunity, or use final_size"
        )
    for root in roots:
        state = {c.name: sp.factor(c.xreplace(rest).xreplace(root)) for c in x}
        if not f.free_symbols - set(x):
            numbers = {name: complex(value) for name, value in state.items()}
            if any(v.real < 0 or abs(v.imag) > 1e-12 * abs(v) for v in numbers.values()):
                continue
            state = {name: value.real for name, value in numbers.items()}
        points.append(Equilibrium(state, f.jacobian(free).xreplace(root).applyfunc(sp.factor)))
    return tuple(sorted(points, key=lambda p: sum(p[name] != 0 for name in structure.infected)))
