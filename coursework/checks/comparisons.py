"""Comparing an answer with what is expected, and saying how they differ.

The marker runs a copy of this module that students' code cannot reach by importing it.
"""

import contextlib
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from .labels import labels_of, orderings, values_of
from .showing import MOST_ITEMS, is_function, shown

POINTS_TRIED = 5  # at which two formulas must agree
USUAL_RANGE = 0.2, 0.9  # from which a symbol's value is drawn
NO_RETURN = "Is a `return` missing?"


class Mismatch(AssertionError):
    """An answer that is not the expected one.

    `difference` says what came back and what was expected. `hint` is empty, unless the answer is
    just what a known slip gives.
    """

    def __init__(self, what: str, difference: str, hint: str) -> None:
        """Word the failure of the quantity called `what`, which may be empty."""
        self.what, self.hint = what, hint
        self.difference = f"{what}: {difference}" if what else difference
        super().__init__(f"{self.difference}. {hint}" if hint else self.difference)


def close(
    got: Any,
    expected: Any,
    what: str = "",
    *,
    rtol: Any = 1e-6,
    atol: Any = 0,
    slips: Mapping[str, Any] | None = None,
) -> None:
    """Fail unless two numbers, or two arrays of numbers, agree in shape and in value.

    Parameters
    ----------
    got, expected : number or array_like
        The student's answer, and the right one. Dictionaries and pandas objects that have the same
        labels are compared label by label.
    what : str, optional
        The name of what is compared, such as "the peak", with which a failure's message begins.
    rtol, atol : float or array_like
        Each number may be out by ``atol + rtol * abs(expected)``.
    slips : dict, optional
        Hints, each with the wrong answer that it explains. A hint is shown only if `got` is that
        answer, within the same tolerance. In place of the answer, a function of `got` may say
        whether the hint applies.

    Examples
    --------
    >>> close(0.5 / 2, 2 / 0.5, "R0", slips={"Is the ratio upside down?": 0.5 / 2})
    Traceback (most recent call last):
    coursework.checks.comparisons.Mismatch: R0: got 0.25, expected 4. Is the ratio upside down?
    """
    _require_name(what, "close")

    def agrees_with(other: Any) -> bool:
        """Return whether the answer is this one, within the tolerance."""
        wanted = np.asarray(values_of(other), dtype=float)
        for ordered in orderings(got, other):
            numbers = _as_numbers(ordered, wanted)
            has_shape = numbers is not None and numbers.shape == wanted.shape
            if has_shape and np.allclose(numbers, wanted, rtol=rtol, atol=atol):
                return True
        return False

    if agrees_with(expected):
        return
    wanted = np.asarray(values_of(expected), dtype=float)
    if (numbers := _as_numbers(orderings(got, expected)[0], wanted)) is None:
        difference = f"got {shown(got)}, expected {shown(wanted)}"
    else:
        difference = _numerical_difference(numbers, wanted, rtol, atol)
    if labels := labels_of(expected):
        difference += f", for the labels {shown(labels)}"
    raise Mismatch(what, difference, _hint(got, slips, agrees_with))


def same(
    got: Any,
    expected: Any,
    what: str = "",
    *,
    slips: Mapping[str, Any] | None = None,
    **values: Any,
) -> None:
    """Fail unless two sympy formulas agree at each of several random values of their symbols.

    Parameters
    ----------
    got, expected : sympy expression or number
        The student's formula, and the right one. Symbols are matched by their names.
    what, slips : optional
        As for `close`.
    **values : number, or pair of numbers
        A symbol's value, or the range from which it is drawn. The default range is 0.2 to 0.9.

    Examples
    --------
    >>> import sympy as sp
    >>> beta, gamma = sp.symbols("beta gamma")
    >>> same(1 - gamma / beta, (beta - gamma) / beta)
    >>> same(1 / beta, 4, "R0", beta=2)
    Traceback (most recent call last):
    coursework.checks.comparisons.Mismatch: R0: got 1/beta, expected 4 when beta = 2
    """
    _require_name(what, "same")
    ranges = {name: v if np.ndim(v) else (v, v) for name, v in values.items()}
    is_formula = isinstance(got, (sp.Expr, int, float, np.number))

    def agrees_with(other: Any) -> bool:
        """Return whether the answer is this formula."""
        return is_formula and _formulas_agree(got, other, ranges)

    if agrees_with(expected):
        return
    difference = f"got {shown(got)}, expected {shown(expected)}"
    if fixed := [f"{name} = {low:g}" for name, (low, high) in ranges.items() if low == high]:
        difference += f" when {', '.join(fixed)}"
    hint = _hint(got, slips, agrees_with) or ("" if is_formula else "Give a sympy formula.")
    raise Mismatch(what, difference, hint)


def by_hand(function: Any, *args: Any, without: Any = ("sirlib",)) -> Any:
    """Return ``function(*args)``, and fail if it calls one of the modules named in `without`.

    Examples
    --------
    >>> by_hand(sirlib.sir, 2, 0.5)
    Traceback (most recent call last):
    AssertionError: Write this one yourself, without sirlib.
    """
    modules = [without] if isinstance(without, str) else list(without)
    prefixes = tuple(f"{name}." for name in modules)
    used = set()

    def watch(frame: Any, event: str, _: Any) -> None:
        """Note a call into one of the modules."""
        if f"{frame.f_globals.get('__name__')}.".startswith(prefixes):
            used.add(frame.f_globals["__name__"])

    sys.setprofile(watch)
    try:
        result = function(*args)
    finally:
        sys.setprofile(None)
    assert not used, f"Write this one yourself, without {' or '.join(modules)}."
    return result


def _require_name(what: Any, function: str) -> None:
    """Refuse a tolerance in the place of the name, where it would be ignored."""
    if not isinstance(what, str):
        raise TypeError(
            f"the third argument of {function} names what is compared, but is {what!r}; "
            "give a tolerance to close by name, as in rtol=0.01"
        )


def _as_numbers(value: Any, expected: Any) -> Any:
    """Return a value as an array of floats, or None if it is not made of numbers.

    An array of one entry stands for an expected number, since scipy's solvers return one so.
    """
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        return None
    if value is None:
        return None
    return numbers.reshape(()) if numbers.shape == (1,) and expected.ndim == 0 else numbers


def _numerical_difference(got: Any, expected: Any, rtol: Any, atol: Any) -> str:
    """Say how two arrays differ: in shape, or in their values, of which a few are shown."""
    if got.shape != expected.shape:
        text = f"got {_described_shape(got)}, expected {_described_shape(expected)}"
        is_short = max(got.size, expected.size) <= MOST_ITEMS
        return f"{text} ({shown(got)} for {shown(expected)})" if is_short else text
    text = f"got {shown(got)}, expected {shown(expected)}"
    if got.size > 6:
        wrong = np.argwhere(~np.isclose(got, expected, rtol=rtol, atol=atol))
        first = tuple(wrong[0])
        text = (
            f"{len(wrong)} of the {got.size} entries differ; at index {wrong[0].tolist()}, "
            f"got {shown(got[first])}, expected {shown(expected[first])}"
        )
    allowed = []
    if np.ndim(rtol) == 0 and rtol > 1e-6:
        allowed.append(f"{100 * rtol:g}%")
    if np.ndim(atol) == 0 and atol > 0:
        allowed.append(f"{atol:g}")
    return f"{text} (to within {' plus '.join(allowed)})" if allowed else text


def _described_shape(array: Any) -> str:
    """Return an array's shape in words."""
    if array.ndim == 0:
        return "a single number"
    return f"a sequence of {len(array)}" if array.ndim == 1 else f"the shape {array.shape}"


def _formulas_agree(first: Any, second: Any, ranges: dict[str, Any]) -> bool:
    """Return whether two formulas have the same value wherever they are tried."""
    pair, rng = sp.Tuple(first, second), np.random.default_rng(0)
    names = sorted({symbol.name for symbol in pair.free_symbols})
    for _ in range(POINTS_TRIED):
        point = {name: rng.uniform(*ranges.get(name, USUAL_RANGE)) for name in names}
        a, b = pair.doit().subs({symbol: point[symbol.name] for symbol in pair.free_symbols})
        try:
            if not np.isclose(complex(a), complex(b), rtol=1e-8, atol=1e-12):
                return False
        except TypeError:  # it holds something that has no value, such as an unknown function
            return False
    return True


def _hint(got: Any, slips: Mapping[str, Any] | None, agrees_with: Callable[[Any], bool]) -> str:
    """Return the hint of the first slip that gives this wrong answer, or "" if none does."""
    if got is None:
        return NO_RETURN
    for hint, wrong in (slips or {}).items():
        with contextlib.suppress(Exception):  # a test of the answer need not suit every answer
            if wrong(got) if is_function(wrong) else agrees_with(wrong):
                return hint
    return ""
