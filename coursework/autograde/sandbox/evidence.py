"""What a failed check gave a student's function, and what came back. Never what was expected."""

import contextlib
import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

MOST_CALLS = 3  # that are shown one by one
MOST_ITEMS = 40  # of an array or a list


@dataclass
class Call:
    """One call of a student's function. It has no `result` unless it `returned`."""

    name: str
    arguments: list[Any]
    returned: bool = False
    result: Any = None

    def __str__(self) -> str:
        """Say what went in and what came out, briefly."""
        given = ", ".join(shortened(_written, argument, 160) for argument in self.arguments)
        if self.returned:
            return f"{self.name}({given}) returned {shortened(_written, self.result, 300)}"
        return f"{self.name}({given}) raised the error"


class Calls:
    """The calls that a check has made since the last comparison that passed."""

    def __init__(self) -> None:
        """Begin with no answers to watch."""
        self.watching({})

    def watching(self, answers: dict[str, Any]) -> dict[str, Any]:
        """Start afresh, and return the answers with each function wrapped so as to be recorded."""
        self.made: list[Call] = []
        self.count, self.settled = 0, False
        self.formulas = [name for name, value in answers.items() if not _is_function(value)]
        return {n: self._recorded(n, v) if _is_function(v) else v for n, v in answers.items()}

    def settled_by(self, comparison: Callable[..., None]) -> Callable[..., None]:
        """Return the comparison, wrapped so that passing it forgets the calls before it."""

        def compare(*arguments: Any, **options: Any) -> None:
            """Compare, and note that it passed."""
            comparison(*arguments, **options)
            self.settled = True

        return compare

    def _recorded(self, name: str, function: Any) -> Any:
        """Return the function, wrapped so that its latest calls are kept."""

        def call(*arguments: Any, **options: Any) -> Any:
            """Record the arguments, call the function, and record its result."""
            if self.settled:
                self.made, self.count, self.settled = [], 0, False
            self.count += 1
            # Arrays are copied, since the function may change them.
            given = [copy.copy(a) if isinstance(a, np.ndarray) else a for a in arguments]
            entry = Call(name, given)
            self.made = [*self.made, entry][-MOST_CALLS:]
            entry.result = function(*arguments, **options)
            entry.returned = True
            return entry.result

        return call

    def told(self, names: dict[str, Any]) -> list[str]:
        """Return lines for the feedback: the calls, or else the formulas' values in `names`."""
        lines = [str(call) for call in self.made]
        if self.count > MOST_CALLS:
            return [f"It was called {self.count:,} times. The last call:", lines[-1]]
        return lines or [f"{name} = {shortened(str, names[name], 300)}" for name in self.formulas]


def _is_function(value: Any) -> bool:
    """Return whether a value is a function, and not a sympy object that can be called."""
    return callable(value) and not isinstance(value, (sp.Basic, sp.MatrixBase))


def _written(value: Any) -> str:
    """Return a value as a student would type it, with numbers to eight figures."""
    if isinstance(value, (np.ndarray, np.generic)):
        if value.size > MOST_ITEMS:
            return f"an array of shape {value.shape}"
        return _written(value.tolist())
    if isinstance(value, (list, tuple)):
        inside = ", ".join(map(_written, value[:MOST_ITEMS]))
        if len(value) > MOST_ITEMS:
            inside += ", …"
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, np.random.Generator):
        return "rng"
    if _is_function(value):
        return "a function"
    return f"{value:.8g}" if isinstance(value, float) else repr(value)


def shortened(write: Callable[[Any], str], value: Any, most: int) -> str:
    """Return write(value) cut to `most` characters, or the value's type if that raises."""
    with contextlib.suppress(Exception):
        text = write(value)
        return text if len(text) <= most else f"{text[:most]} …"
    return f"a {type(value).__name__}"
