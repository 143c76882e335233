"""What a failed check gave a student's function, and what came back. Never what was expected."""

import contextlib
import copy
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

SHOWN = 3


class Calls:
    """The calls that a check has made since the last comparison that passed."""

    def __init__(self) -> None:
        self.watching({})

    def watching(self, answers: dict[str, Any]) -> dict[str, Any]:
        """Start afresh, and return the answers with each function wrapped so as to be recorded."""
        self.made: list[list[Any]] = []
        self.count, self.settled = 0, False
        self.formulas = [name for name, value in answers.items() if not _is_function(value)]
        return {n: self._recorded(n, v) if _is_function(v) else v for n, v in answers.items()}

    def settled_by(self, comparison: Callable[..., None]) -> Callable[..., None]:
        def compare(*arguments: Any, **options: Any) -> None:
            comparison(*arguments, **options)
            self.settled = True

        return compare

    def _recorded(self, name: str, function: Any) -> Any:
        def call(*arguments: Any, **options: Any) -> Any:
            if self.settled:
                self.made, self.count, self.settled = [], 0, False
            self.count += 1
            # Arrays are copied, since the function may change them.
            given = [copy.copy(a) if isinstance(a, np.ndarray) else a for a in arguments]
            self.made = [*self.made[1 - SHOWN :], entry := [name, given]]
            entry.append(function(*arguments, **options))
            return entry[-1]

        return call

    def told(self, names: dict[str, Any]) -> list[str]:
        lines = [
            f"{name}({', '.join(shortened(_written, a, 160) for a in given)}) "
            + (f"returned {shortened(_written, result[0], 300)}" if result else "raised the error")
            for name, given, *result in self.made
        ]
        if self.count > SHOWN:
            return [f"It was called {self.count:,} times. The last call:", lines[-1]]
        return lines or [f"{name} = {shortened(str, names[name], 300)}" for name in self.formulas]


def _is_function(value: Any) -> bool:
    return callable(value) and not isinstance(value, (sp.Basic, sp.MatrixBase))


def _written(value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist() if value.size <= 40 else f"an array of shape {value.shape}"
        return value if isinstance(value, str) else _written(value)
    if isinstance(value, (list, tuple)):
        inside = ", ".join(map(_written, value[:40])) + ", …" * (len(value) > 40)
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, np.random.Generator):
        return "rng"
    if _is_function(value):
        return "a function"
    return f"{value:.8g}" if isinstance(value, float) else repr(value)


def shortened(write: Callable[[Any], str], value: Any, most: int) -> str:
    with contextlib.suppress(Exception):
        text = write(value)
        return text if len(text) <= most else f"{text[:most]} …"
    return f"a {type(value).__name__}"
