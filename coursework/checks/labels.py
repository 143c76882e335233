"""Lining up the entries of a labelled answer with those of the expected one.

A dictionary, a pandas Series and a DataFrame have labels. pandas is never imported here.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def values_of(value: Any) -> Any:
    """Return a dictionary's values as a list, and anything else as it is."""
    return list(value.values()) if isinstance(value, Mapping) else value


def labels_of(value: Any) -> list[Any] | None:
    """Return the keys of a dictionary or the index of a Series or a DataFrame, or else None."""
    if isinstance(value, Mapping):
        return list(value)
    return list(value.index) if hasattr(value, "reindex") else None


def orderings(got: Any, expected: Any) -> list[Any]:
    """Return the answer's values in each order in which they may be compared with `expected`.

    If both have the same labels, the labels decide. Whole numbers may be mere positions, such as
    those left by ``reset_index``, so with those the answer's own order may be right too.
    """
    theirs, ours = labels_of(got), labels_of(expected)
    if theirs is None or ours is None or not len(theirs) == len(ours) == len({*theirs} & {*ours}):
        return [values_of(got)]
    by_label: Any = [got[label] for label in ours] if isinstance(got, Mapping) else got.loc[ours]
    columns = list(getattr(expected, "columns", []))
    if columns and set(getattr(got, "columns", [])) == set(columns):
        by_label = by_label.loc[:, columns]
    are_positions = all(isinstance(label, (int, np.integer)) for label in ours)
    return [by_label, values_of(got)] if are_positions else [by_label]
