"""Giving back to students' code what pandas 2.2 allowed and pandas 3 does not.

Only what can be restored with the same results is restored. Chained assignment, for one, cannot
be, and so any failed task that uses pandas is reported to the lecturer.
"""

import functools
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

import numpy as np

# The kinds of index, by their `inferred_type`, in which a whole number cannot be a label.
WITHOUT_NUMBERS = {"string", "datetime64", "datetime", "date", "timedelta64", "period"}
FILLS = {"ffill": "ffill", "pad": "ffill", "bfill": "bfill", "backfill": "bfill"}


def restore_on_import() -> None:
    """Change pandas in this process once it is imported, which is slow and which few need."""
    if "pandas" in sys.modules:
        _restore(sys.modules["pandas"])
    else:
        sys.meta_path.insert(0, _PandasFinder())


class _PandasFinder:
    """An entry of sys.meta_path that finds pandas as usual, and has it changed when it loads."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Return how to load pandas, or None for any other module."""
        spec = PathFinder.find_spec(name, path, target) if name == "pandas" else None
        if spec is None or spec.loader is None:
            return None
        loader: Any = spec.loader
        load = loader.exec_module

        def load_and_restore(module: Any) -> None:
            """Run the package's own code, and then ours."""
            load(module)
            _restore(module)

        loader.exec_module = load_and_restore
        return spec


def _restore(pandas: Any) -> None:
    """Put the older names and behaviour into pandas, unless it is old enough to have them."""
    series, frame = pandas.Series, pandas.DataFrame
    if hasattr(frame, "applymap"):
        return
    frame.applymap = frame.map
    for kind in (series, frame):
        kind.pad = kind.ffill
        kind.backfill = kind.bfill
        kind.fillna = _accepting_method(kind.fillna)
    series.__float__ = lambda self: float(_only_value(self))
    series.__int__ = lambda self: int(_only_value(self))
    series.ravel = lambda self, order="C": self.to_numpy().ravel(order)
    series.__getitem__ = _accepting_positions(series.__getitem__, "__getitem__")
    series.__setitem__ = _accepting_positions(series.__setitem__, "__setitem__")


def _only_value(series: Any) -> Any:
    """Return the value of a series that has one, and raise TypeError for any other."""
    if len(series) != 1:
        raise TypeError(f"a series of {len(series)} values cannot be converted to one number")
    return series.iloc[0]


def _accepting_method(fillna: Callable[..., Any]) -> Callable[..., Any]:
    """Return a fillna that takes ``method="ffill"`` and the like."""

    @functools.wraps(fillna)
    def fill(self: Any, *arguments: Any, method: str | None = None, **options: Any) -> Any:
        """Fill gaps from the neighbours if a method is named, and otherwise with a value."""
        if method is None:
            return fillna(self, *arguments, **options)
        if method.lower() not in FILLS:
            raise ValueError(f"fillna has no method {method!r}; use 'ffill' or 'bfill'")
        return getattr(self, FILLS[method.lower()])(*arguments, **options)

    return fill


def _accepting_positions(by_label: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Return a series' method for square brackets, such that ``series[0]`` is the first value."""

    @functools.wraps(by_label)
    def access(series: Any, key: Any, *value: Any) -> Any:
        """Get or set by position if the key cannot be a label, and otherwise by label."""
        if _is_position(key, len(series)) and series.index.inferred_type in WITHOUT_NUMBERS:
            return getattr(series.iloc, name)(key, *value)
        return by_label(series, key, *value)

    return access


def _is_position(key: Any, length: int) -> bool:
    """Return whether a key is a position among `length` values, or a list or array of them."""
    if isinstance(key, list) or (isinstance(key, np.ndarray) and key.ndim == 1):
        return len(key) > 0 and all(_is_position(each, length) for each in key)
    is_whole_number = isinstance(key, (int, np.integer)) and not isinstance(key, bool)
    return is_whole_number and -length <= key < length
