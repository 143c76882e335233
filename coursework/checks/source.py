"""How checks run in an assignment's source, where the answers in the notebook are the model's."""

import sys
from collections.abc import Callable
from typing import Any


def check(*, marks: float) -> Callable[[Callable[[], None]], None]:
    """Make a function one part of a task, worth `marks`, and run it.

    The part earns its marks if the function raises nothing. Its docstring tells students what the
    part is about.

    Examples
    --------
    >>> @check(marks=1)
    ... def _():
    ...     "The sum."
    ...     assert 1 + 1 == 2
    Passed, for 1 mark. The sum.
    """

    def run(function: Callable[[], None]) -> None:
        """Run the part, and say that it passed."""
        function()
        title = " ".join((function.__doc__ or "").split())
        print(f"Passed, for {marks_in_words(marks)}. {title}".strip())

    return run


def marks_in_words(marks: float) -> str:
    """Return a number of marks with its noun, as in "1 mark" and "2.5 marks"."""
    return f"{marks:g} mark" if marks == 1 else f"{marks:g} marks"


class ModelAnswer:
    """In a hidden test, ``model_answer.peak`` is the value that the model answer gave `peak`.

    The marker runs the model answer on each student's own data, and puts its values here.
    """

    def __getattr__(self, name: str) -> Any:
        """Return the notebook's own value, since the source holds no answer but the model's."""
        try:
            return sys._getframe(1).f_globals[name]
        except KeyError:
            raise AttributeError(f"the model answer has not defined {name}") from None


model_answer = ModelAnswer()
