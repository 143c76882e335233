"""What a failed check gave a student's function, and what came back."""

import copy
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...checks.showing import is_function, shown

MOST_CALLS = 3  # that are shown one by one


@dataclass
class Call:
    """One call of a student's function. It has no `result` unless it `returned`."""

    name: str
    arguments: list[Any]
    options: dict[str, Any]
    returned: bool = False
    result: Any = None

    def __str__(self) -> str:
        """Say what went in and what came out, briefly."""
        by_position = [shown(argument, 160) for argument in self.arguments]
        by_name = [f"{name}={shown(value, 160)}" for name, value in self.options.items()]
        given = ", ".join(by_position + by_name)
        if self.returned:
            return f"{self.name}({given}) returned {shown(self.result)}"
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
        self.formulas = [name for name, value in answers.items() if not is_function(value)]
        return {n: self._recorded(n, v) if is_function(v) else v for n, v in answers.items()}

    def settled_by(self, comparison: Callable[..., None]) -> Callable[..., None]:
        """Return the comparison, wrapped so that passing it forgets the calls before it."""

        def compare(*arguments: Any, **options: Any) -> None:
            """Compare, and note that it passed."""
            comparison(*arguments, **options)
            self.settled = True

        return compare

    def _recorded(self, name: str, function: Any) -> Any:
        """Return the function, wrapped so that its latest calls are kept."""

        @functools.wraps(function, updated=())
        def call(*arguments: Any, **options: Any) -> Any:
            """Record the arguments, call the function, and record its result."""
            if self.settled:
                self.made, self.count, self.settled = [], 0, False
            self.count += 1
            # Arrays are copied, since the function may change them.
            given = [copy.copy(a) if isinstance(a, np.ndarray) else a for a in arguments]
            entry = Call(name, given, options)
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
        return lines or [f"{name} = {shown(names[name])}" for name in self.formulas]
