"""Reading a table of counts as it comes from a spreadsheet, a ward or a health agency."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array
from ..datasets import Outbreak
from . import cells
from .cells import Cell
from .columns import column, count_column, data_rows, named, time_columns, words
from .table import Row, Table, decoded, find_table, key

__all__ = ["read_cases"]


def read_cases(
    path: str | os.PathLike[str],
    *,
    time: str | Sequence[str] | None = None,
    count: str | None = None,
    where: Mapping[str, Any] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[str] = (),
    encoding: str | None = None,
) -> Outbreak:
    """Read times and counts from a text table of up to 10 MB.

    The separator, the encoding, a title, blank rows and footnotes are dealt with unasked.
    Whatever could be read in two ways raises a ValueError that names the line and the
    argument that settles it.

    Parameters
    ----------
    path : str or Path
    time, count : str, optional
        The columns' names, in any letter case. `time` may also be a pair (year, week) or a
        triple (year, month, day).
    where : dict, optional
        Keep only some rows, as in ``{"region": "North"}``.
    dayfirst : bool, optional
        Whether 03/04/2021 is in April.
    decimal : {".", ","}, optional
        The decimal mark. The other one then separates thousands.
    missing : list of str
        Marks for a missing count, beyond blanks, NA, N/A, NaN, null, X, ? and dots.
    encoding : str, optional
        Needed only for column names in a code page other than Western European.

    Returns
    -------
    Outbreak
        In order of time, with NaN for missing counts. Numbered times are kept as they are.
        Dates, and years with weeks, become days, with day 0 one reporting interval before
        the first row: daily counts begin at t = 1 and weekly ones at t = 7.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> file = pathlib.Path(tempfile.mkdtemp(), "ward3.csv")
    >>> _ = file.write_text("Date;Cases\\n22/01/1978;3\\n23/01/1978;NA\\n24/01/1978;28\\n")
    >>> ward = sirlib.read_cases(file)
    >>> ward.t, ward.y
    (array([1., 2., 3.]), array([ 3., nan, 28.]))
    """
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must be the name of a file, not {type(path).__name__}")
    if decimal is not None:
        _checks.one_of("decimal", decimal, (".", ","))
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True or False, not {dayfirst!r}")
    if not isinstance(where := where or {}, Mapping):
        raise ValueError(f"where must be a dictionary such as {{'region': 'North'}}, not {where!r}")
    blanks = cells.MISSING | set(map(key, [missing] if isinstance(missing, str) else missing))
    file = Path(path).expanduser()
    try:
        table = find_table(decoded(file, encoding))
        counted = None if count is None else named(table, "count", count)
        timed = time_columns(table, time, counted)
        filters = {named(table, "where", name): wanted for name, wanted in where.items()}
        rows = _chosen(table, data_rows(table, timed[0]), filters)
        t, unit, origin = _times(table, rows, timed, dayfirst, decimal)
        if counted is None:
            counted = count_column(table, [*timed, *filters])
        y = _counts(column(rows, counted), blanks, decimal, table.delimiter)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    order, name = t.argsort(), table.header[counted].text
    return Outbreak(
        t=t[order], y=y[order], title=file.name, measures=f"the column {name!r}",
        units=name, time_unit=unit, source=file.name + origin,
    )  # fmt: skip


def _chosen(table: Table, rows: list[Row], filters: dict[int, Any]) -> list[Row]:
    if not rows:
        raise ValueError(f"line {table.header[0].line}: there are no rows of data below the header")
    for k, wanted in filters.items():
        found = column(rows, k)
        rows = [row for row, cell in zip(rows, found, strict=True) if key(cell.text) == key(wanted)]
        if not rows:
            some = list(dict.fromkeys(cell.text for cell in found))[:8]
            raise ValueError(
                f"where: no row has {wanted!r} under {table.header[k].text!r}, which holds {some}"
            )
    return rows


def _counts(found: list[Cell], blanks: set[str], decimal: str | None, delimiter: str) -> Array:
    given = np.array([key(cell.text) not in blanks for cell in found])
    if not given.any():
        raise ValueError(
            f"line {found[0].line} onwards: every count is missing; pass count= to choose "
            "another column"
        )
    y = np.full(len(found), np.nan)
    y[given] = cells.numbers(
        [cell for cell, g in zip(found, given, strict=True) if g], decimal, delimiter
    )
    if (y < 0).any():
        bad = found[int(np.argmax(y < 0))]
        raise bad.error(f"is a negative count; correct it, or pass missing=[{bad.text!r}]")
    return y


def _times(
    table: Table, rows: list[Row], timed: list[int], dayfirst: bool | None, decimal: str | None
) -> tuple[Array, str, str]:
    """Return the times, their unit, and a note of the date that is day 0."""
    found = [column(rows, k) for k in timed]
    for cell in (cell for each in found for cell in each if not cell.text):
        raise ValueError(f"line {cell.line} has no time; fill it in or delete the row")
    if len(found) == 3:
        found = [
            [
                Cell("-".join(c.text for c in parts), parts[0].line)
                for parts in zip(*found, strict=True)
            ]
        ]
    if all(weeks := [cells.WEEK.fullmatch(key(cell.text)) for cell in found[0]]):
        found = [
            [Cell(m[k], c.line) for m, c in zip(weeks, found[0], strict=True) if m] for k in (1, 2)
        ]

    first, name = found[0], words(table.header[timed[0]])
    dated = 2 * sum(cells.is_date(c.text) or cells.is_compact_date(c.text) for c in first) >= len(
        first
    )
    if len(found) == 2:
        t, dates = 7.0 * np.array(cells.weeks(*found)), None
    elif dated:
        dates = cells.dates(first, dayfirst)
        t = np.array([(d - dates[0]) / timedelta(days=1) for d in dates])
    else:
        t, dates = _numbered(first, decimal, table.delimiter), None
    _refuse_repeats(table, rows, timed, t)

    serial = "date" in name and t.min() > 10_000  # a spreadsheet's own count of days
    if dated or serial or len(found) == 2:
        step = Counter(np.diff(np.sort(t)).tolist() or [1.0]).most_common(1)[0][0]
        origin = f", with day 0 on {min(dates) - timedelta(days=step):%Y-%m-%d}" if dates else ""
        return t - t.min() + step, "days", origin
    steps = np.sign(np.diff(t))
    if 0 < min((steps > 0).sum(), (steps < 0).sum()) <= max(1, len(t) // 6):
        against = int(np.argmax(steps != np.sign(steps.sum() or 1))) + 1
        raise first[against].error(
            "breaks the order of the times; sort the rows or, if the numbering starts again "
            "with a new month or year, use dates or add a column of years"
        )
    unit = next(
        (u + "s" for u in ("hour", "day", "week", "month", "year") if {u, u + "s"} & name), "days"
    )
    return t, unit, ""


def _numbered(found: list[Cell], decimal: str | None, delimiter: str) -> Array:
    bare = [Cell(re.sub(r"^(?:day|week|wk|w) ?(?=[0-9])", "", key(c.text)), c.line) for c in found]
    for cell, original in zip(bare, found, strict=True):
        if not cells.is_number(cell.text):
            raise original.error(
                "is neither a number nor a whole date such as 2021-04-23; correct it or "
                "delete the row"
            )
    return np.array(cells.numbers(bare, decimal, delimiter))


def _refuse_repeats(table: Table, rows: list[Row], timed: list[int], t: Array) -> None:
    seen: dict[float, Row] = {}
    for time, row in zip(t.tolist(), rows, strict=True):
        if (earlier := seen.setdefault(time, row)) is not row:
            places = zip(range(len(table.header)), earlier, row, strict=False)
            differing = [
                (k, a) for k, a, b in places if k not in timed and key(a.text) != key(b.text)
            ]
            labels = [
                {table.header[k].text: a.text}
                for k, a in differing
                if a.text and not cells.is_number(a.text)
            ]
            remedy = (
                f"choose one series with where={labels[0]}"
                if labels
                else "keep one row for each time, or choose one series with where="
            )
            raise row[timed[0]].error(f"repeats the time on line {earlier[0].line}; {remedy}")
