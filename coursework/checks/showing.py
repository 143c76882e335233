"""Values as short text, for a message about a failed check."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

MOST_ITEMS = 40  # of an array or a list


def is_function(value: Any) -> bool:
    """Return whether a value is a function, and not a class or a formula that can be called."""
    return callable(value) and not isinstance(value, (type, sp.Basic, sp.MatrixBase))


def shown(value: Any, most: int = 300) -> str:
    """Return a value as a student would type it, in at most about `most` characters."""
    return shortened(_typed, value, most)


def shortened(write: Callable[[Any], str], value: Any, most: int) -> str:
    """Return write(value) cut to `most` characters, or the value's type if that raises."""
    with contextlib.suppress(Exception):
        text = write(value)
        return text if len(text) <= most else f"{text[:most]} …"
    return f"a {type(value).__name__}"


def _typed(value: Any) -> str:
    """Return a value as text, with numbers to eight figures."""
    if isinstance(value, (np.ndarray, np.generic)):
        if value.size > MOST_ITEMS:
            return f"an array of shape {value.shape}"
        return _typed(value.tolist())
    if isinstance(value, (list, tuple)):
        inside = ", ".join(map(_typed, value[:MOST_ITEMS]))
        if len(value) > MOST_ITEMS:
            inside += ", …"
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, (np.random.Generator, np.random.RandomState)):
        return "rng"
    if is_function(value):
        return "a function"
    return f"{value:.8g}" if isinstance(value, float) else repr(value)
