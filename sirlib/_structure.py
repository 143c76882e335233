"""What follows from a model's compartments and flows, whatever its parameter values."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import sympy as sp

from ._formulas import N, T, names_in


class Flow(NamedTuple):
    """People moving from `source` to `target`, `rate` of them per unit of time.

    A source of None is a birth or an arrival; a target of None, a death or a departure.
    """

    source: str | None
    target: str | None
    rate: sp.Expr


@dataclass(frozen=True)
class Structure:
    """Compartments and flows. Being hashable, it is the key to all compiled code."""

    compartments: tuple[str, ...]
    flows: tuple[Flow, ...]
    declared_infected: tuple[str, ...] | None = None
    counters: tuple[str, ...] = ()  # running totals: integrated too, but no part of N

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return self.compartments + self.counters

    @cached_property
    def rates(self) -> tuple[sp.Expr, ...]:
        return tuple(flow.rate for flow in self.flows)

    @cached_property
    def mentioned(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for rate in self.rates for name in names_in(rate)))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(n for n in self.mentioned if n not in (*self.variables, "N", "t"))

    @cached_property
    def total(self) -> sp.Expr:
        return sp.Add(*map(sp.Symbol, self.compartments))

    @cached_property
    def equations(self) -> dict[str, sp.Expr]:
        return {name: self.inflow(name) - self.outflow(name) for name in self.variables}

    def inflow(self, name: str) -> sp.Expr:
        return sp.Add(*(flow.rate for flow in self.flows if flow.target == name))

    def outflow(self, name: str) -> sp.Expr:
        return sp.Add(*(flow.rate for flow in self.flows if flow.source == name))

    @cached_property
    def conserved(self) -> bool:
        """Whether arrivals always balance departures, so that N is constant."""
        arrivals = [f.rate for f in self.flows if not f.source and f.target in self.compartments]
        departures = [f for f in self.flows if not f.target]
        net = sp.Add(*arrivals) - sp.Add(*(f.rate for f in departures))
        balanced = sp.expand(net.xreplace({N: self.total})) == 0
        return balanced and not any(f in self.draining for f in departures)

    def with_total(self, expr: sp.Expr) -> sp.Expr:
        """Return `expr` with N written out as the sum of the compartments, unless N is constant."""
        return expr if self.conserved else expr.xreplace({N: self.total})

    @cached_property
    def one_way(self) -> bool:
        """Whether nobody is born and nobody comes round again, so that waves cannot recur."""
        steps = [(flow.source, flow.target) for flow in self.flows]
        return not any(a is None or a in _reach([b], steps) for a, b in steps)

    @cached_property
    def signed(self) -> bool:
        """Whether some rate might be negative although no amount or parameter is."""
        positive = {sp.Symbol(n): sp.Dummy(positive=True) for n in self.mentioned if n != "t"}
        return not all(rate.xreplace(positive).is_nonnegative for rate in self.rates)

    @cached_property
    def switches(self) -> tuple[sp.Basic, ...]:
        """The conditions, such as t < 20, that depend on time and not on the state."""
        state = set(map(sp.Symbol, (*self.variables, "N")))
        found = {c for rate in self.rates for c in rate.atoms(sp.core.relational.Relational)}
        timed = (c for c in found if c.has(T) and not c.free_symbols & state)
        return tuple(sorted(timed, key=str))

    @cached_property
    def draining(self) -> tuple[Flow, ...]:
        """The flows, such as five vaccinations a day, that can empty their source."""
        return tuple(
            flow
            for flow in self.flows
            if flow.source and any(v > 1e-25 for v in sample(flow.rate, {flow.source: 1e-30}))
        )

    @cached_property
    def infected(self) -> tuple[str, ...]:
        """The compartments on the way from being infected to infecting others."""
        if self.declared_infected is not None:
            return self.declared_infected
        drivers = {flow: self._drivers(flow) for flow in self.flows}
        infectious = {c for flow in self.flows if flow.source for c in drivers[flow]}
        contagion = [f for f in self.flows if f.source and drivers[f]]
        contagion = [f for f in contagion if f.source not in infectious]
        infectious = {c for flow in contagion for c in drivers[flow]}
        steps = [(f.source, f.target) for f in self.flows if f not in contagion and f.source]
        # Shedding into water or air: a source-free flow that feeds something infectious.
        steps += [(c, f.target) for f in self.flows if not f.source for c in drivers[f]]
        susceptible = {flow.source for flow in contagion}
        steps = [step for step in steps if not susceptible & set(step)]
        after = _reach({flow.target for flow in contagion}, steps)
        before = _reach(infectious, [(b, a) for a, b in steps])
        return tuple(c for c in self.compartments if c in after & before)

    @cached_property
    def infections(self) -> tuple[Flow, ...]:
        """The flows that take people from outside the infected compartments into them."""
        outside = set(self.compartments) - set(self.infected)
        return tuple(f for f in self.flows if f.source in outside and f.target in self.infected)

    @cached_property
    def infectious(self) -> tuple[str, ...]:
        """The infected compartments whose members infect others."""
        drivers = {name for flow in self.infections for name in self._drivers(flow)}
        return tuple(name for name in self.infected if name in drivers)

    def _drivers(self, flow: Flow) -> set[str]:
        """Return the compartments, apart from its source, that speed a flow up."""

        def speeds_up(name: str) -> bool:
            few, many = (sample(flow.rate, {name: amount}) for amount in (0.01, 0.02))
            return any(b > a for a, b in zip(few, many, strict=True))

        others = set(names_in(flow.rate)) & set(self.compartments) - {flow.source}
        return set(filter(speeds_up, others))


def sample(rate: sp.Expr, fixed: dict[str, float]) -> list[float]:
    """Return the size of each branch of `rate` at one arbitrary, repeatable point."""
    for choice in sorted(rate.atoms(sp.Piecewise), key=str)[:1]:
        return [v for b in choice.args for v in sample(rate.xreplace({choice: b.expr}), fixed)]
    point = {name: random.Random(name).uniform(0.2, 0.4) for name in names_in(rate)} | fixed
    value = rate.xreplace({sp.Symbol(name): sp.Float(v, 80) for name, v in point.items()})
    return [abs(complex(sp.N(value, 60)))]


def _reach(found: Iterable[Any], steps: list[tuple[Any, Any]]) -> set[Any]:
    found = set(found)
    while more := {b for a, b in steps if a in found} - found:
        found |= more
    return found


@lru_cache(maxsize=1024)
def substituted(structure: Structure, changes: tuple[tuple[sp.Basic, Any], ...]) -> Structure:
    """Return `structure` with parts of its rates replaced."""
    flows = (f._replace(rate=sp.sympify(f.rate.xreplace(dict(changes)))) for f in structure.flows)
    return replace(structure, flows=tuple(flows))


@lru_cache(maxsize=256)
def with_counter(structure: Structure, rate: sp.Expr) -> Structure:
    """Return `structure` with one more variable, last, that adds up `rate` over time."""
    flows = (*structure.flows, Flow(None, "_count", rate))
    return Structure(structure.compartments, flows, structure.infected, ("_count",))


@lru_cache(maxsize=256)
def gated(structure: Structure) -> Structure:
    """Return `structure` with no flow taking more from an empty compartment than enters it."""
    for name in dict.fromkeys(flow.source for flow in structure.draining if flow.source):
        supply, demand = structure.inflow(name), structure.outflow(name)
        free = (sp.Symbol(name) > 0) | (supply >= demand)
        gate = sp.Piecewise((1, free), (supply / demand, True))
        flows = (f._replace(rate=gate * f.rate) if f.source == name else f for f in structure.flows)
        structure = replace(structure, flows=tuple(flows))
    return structure
