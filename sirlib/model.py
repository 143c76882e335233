"""The one definition of a model: named compartments, and the flows between them."""

import keyword
from collections.abc import Iterable, Sequence
from copy import copy
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from . import _checks
from ._formulas import formula
from ._structure import Flow, Structure, substituted
from .schedules import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Model:
    """A compartmental model. In a notebook it displays as its equations.

    Parameters
    ----------
    compartments : str or list of str
        The names, as a list or separated by spaces.
    flows : list of (source, target, rate)
        Each rate is people per unit of time, as text or a sympy expression. In it ``N`` is
        the sum of the compartments, ``t`` is time, and any other new name is a parameter.
        A source of None is a birth, and a target of None is a death.
    infected : str or list of str, optional
        The compartments that carry infection, if those found from the flows are not right.
    **params
        A number, an array, a `schedule` or a formula for each parameter. One that is left
        out stays a symbol.

    Examples
    --------
    >>> flows = [("S", "I", "beta*S*I/N"), ("I", "S", "gamma*I")]
    >>> sis = sirlib.Model("S I", flows, gamma=0.1)
    >>> sis.equations["I"]
    -I*gamma + I*S*beta/N
    >>> sis.with_params(beta=0.3).params
    {'beta': 0.3, 'gamma': 0.1}
    """

    def __init__(
        self,
        compartments: str | Iterable[str],
        flows: Iterable[Sequence[Any]],
        *,
        infected: str | Iterable[str] | None = None,
        **params: Any,
    ) -> None:
        names = _names("compartments", compartments)
        carriers = None if infected is None else _names("infected", infected)
        for name in carriers or ():
            _checks.one_of("each infected compartment", name, names)
        if not isinstance(flows, Iterable) or not (checked := [_flow(f, names) for f in flows]):
            raise ValueError(f"flows must be a list of (source, target, rate), not {flows!r}")
        self._structure = _shared(Structure(names, tuple(checked), carriers))
        self._values: dict[str, Any] = {}
        self._assign(params)

    def _assign(self, params: dict[str, Any]) -> None:
        formulas = tuple(
            (sp.Symbol(name), formula(name, value))
            for name, value in params.items()
            if isinstance(value, (str, sp.Expr)) and not _is_number(name, value)
        )
        before = self._structure.parameters
        if formulas:
            self._structure = substituted(self._structure, formulas)
        known = self._structure.parameters
        replaced = {symbol.name for symbol, _ in formulas}
        values = {k: v for k, v in self._values.items() if k in known and k not in params}
        for name, value in params.items():
            _checks.one_of("a parameter's name", name, before if name in replaced else known)
            if isinstance(value, Schedule):
                values[name] = value
            elif value is not None and name not in replaced:
                number = formula(name, value) if isinstance(value, str) else value
                values[name] = _checks.amount(name, number)
        _checks.shape(values)
        self._values = {name: values[name] for name in known if name in values}

    def with_params(self, **params: Any) -> "Model":
        """Return a copy with these parameters changed; None makes one a symbol again."""
        other = copy(self)
        other._assign(params)
        return other

    @property
    def compartments(self) -> tuple[str, ...]:
        """The names of the compartments."""
        return self._structure.compartments

    @property
    def flows(self) -> tuple[Flow, ...]:
        """The flows, each with a `source`, a `target` and a sympy `rate`."""
        return self._structure.flows

    @property
    def infected(self) -> tuple[str, ...]:
        """The compartments whose members are infected, whether or not yet infectious."""
        return self._structure.infected

    @property
    def params(self) -> dict[str, Any]:
        """Each parameter's value, or its symbol if it has none."""
        return {n: self._values.get(n, sp.Symbol(n)) for n in self._structure.parameters}

    @property
    def equations(self) -> dict[str, sp.Expr]:
        """Each compartment's rate of change, inflow minus outflow, in plain sympy symbols."""
        return dict(self._structure.equations)

    def diagram(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the compartments as boxes and the flows as arrows; return the axes."""
        from ._diagram import draw

        return draw(self, ax)

    def __repr__(self) -> str:
        lines = [f"d{name}/dt = {rhs}" for name, rhs in self._structure.equations.items()]
        values = ", ".join(f"{name} = {_brief(v)}" for name, v in self._values.items())
        return "\n".join([*lines, f"with {values}"] if values else lines)

    def _repr_latex_(self) -> str:
        rows = []
        for name in self.compartments:
            gains = [f"+ {self._latex(f.rate)}" for f in self.flows if f.target == name]
            losses = [f"- {self._latex(f.rate)}" for f in self.flows if f.source == name]
            terms = " ".join(gains + losses).removeprefix("+ ") or "0"
            rows.append(rf"\frac{{d{sp.latex(sp.Symbol(name))}}}{{dt}} &= {terms}")
        values = [
            rf"{sp.latex(sp.Symbol(n))} = \text{{{_brief(v, True)}}}"
            for n, v in self._values.items()
        ]
        rows += ["&" + r",\quad ".join(values[k : k + 3]) for k in range(0, len(values), 3)]
        return r"$$\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$$"

    def _latex(self, rate: sp.Expr) -> str:
        """Typeset a rate as one term, parameters first: βSI/N where sympy would write ISβ/N."""

        def product(expr: sp.Expr) -> str:
            def place(factor: sp.Expr) -> tuple[int, bool]:
                held = [
                    k for k, c in enumerate((*self.compartments, "N")) if factor.has(sp.Symbol(c))
                ]
                return max(held, default=-1 - factor.is_number), not factor.is_Atom

            factors = sorted(expr.as_ordered_factors(), key=place)
            return " ".join(
                rf"\left({sp.latex(f)}\right)" if f.is_Add or f.is_negative else sp.latex(f)
                for f in factors
            )

        top, bottom = sp.fraction(rate)
        below = sp.latex(bottom) if bottom.is_Add else product(bottom)
        return product(top) if bottom == 1 else rf"\frac{{{product(top)}}}{{{below}}}"


def given(model: Model) -> dict[str, Any]:
    """Return the value of every parameter, refusing a model in which one is still a symbol."""
    if missing := [n for n in structure_of(model).parameters if n not in model._values]:
        raise ValueError(
            f"the model has no value for {', '.join(missing)}; "
            f"give one with model.with_params({missing[0]}=...)"
        )
    return model._values


def structure_of(model: Model) -> Structure:
    """Return the compartments and flows of `model`, refusing anything that is not a model."""
    if not isinstance(model, Model):
        raise ValueError(f"model must be a Model, such as sirlib.sir(0.5, 0.25), not {model!r}")
    return model._structure


@lru_cache(maxsize=256)
def _shared(structure: Structure) -> Structure:
    """Return the first equal structure seen, which remembers what has been derived from it."""
    return structure


def _is_number(name: str, value: Any) -> bool:
    return bool(formula(name, value).is_number)


def _names(what: str, names: Any) -> tuple[str, ...]:
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    if not isinstance(listed, Iterable) or not (found := tuple(map(str, listed))):
        raise ValueError(f"{what} must list names, such as 'S I R', not {names!r}")
    for name in found:
        if not name.isidentifier() or keyword.iskeyword(name) or name[0] == "_":
            raise ValueError(f"{what} holds {name!r}; use a name such as 'S' or 'I_1'")
        if name in ("N", "t", "pi"):
            raise ValueError(f"{what} holds {name!r}, but N, t and pi are taken; rename it")
        if found.count(name) > 1:
            raise ValueError(f"{what} holds {name!r} twice; give each its own name")
    return found


def _flow(flow: Any, compartments: tuple[str, ...]) -> Flow:
    if not isinstance(flow, (tuple, list)) or len(flow) != 3:
        raise ValueError(f"each flow must be (source, target, rate), not {flow!r}")
    source, target = (None if end is None else str(end) for end in flow[:2])
    for end in filter(lambda end: end is not None, (source, target)):
        _checks.one_of(f"each end of the flow {flow!r}", end, compartments)
    if source == target:
        raise ValueError(f"the flow {flow!r} goes nowhere; its source and target must differ")
    return Flow(source, target, formula(f"the rate from {source} to {target}", flow[2]))


def _brief(value: Any, typeset: bool = False) -> str:
    if isinstance(value, Schedule):
        return "a schedule" if typeset else repr(value)
    return f"an array of shape {np.shape(value)}" if np.ndim(value) else f"{value:.4g}"
