"""The outbreaks that come with the book."""

import textwrap
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from . import _checks
from ._checks import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outbreak:
    """Counts from an outbreak, with what is known of them.

    Attributes
    ----------
    t, y : array
        The times, and the count at each. A missing count is NaN.
    title, measures, units, time_unit, source : str
        What the outbreak was, what the counts really are, the units of `y` and of `t`,
        and where the numbers come from.
    population : int or None
        The number of people at risk, where it is known.
    """

    t: Array
    y: Array
    title: str
    measures: str
    units: str
    time_unit: str
    source: str
    population: int | None = None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts as points against time; return the axes."""
        from .plots import counts

        return counts(self.t, self.y, ax, f"time ({self.time_unit})", self.units)

    def __repr__(self) -> str:
        missing = int(np.isnan(self.y).sum())
        span = (
            f"{len(self.t)} counts of {self.units}, at t = {self.t[0]:g} to {self.t[-1]:g} "
            f"{self.time_unit}"
        )
        lines = [self.title, span + (f" ({missing} missing)" if missing else "")]
        lines += [f"Measures: {self.measures}", f"Source: {self.source}"]
        return "\n".join(textwrap.fill(line, 72, subsequent_indent="  ") for line in lines)


def bundled(name: str) -> Path:
    """Return a folder that a wheel carries inside the package, and a checkout beside it."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def load(name: str) -> Outbreak:
    """Load one of the book's outbreaks.

    Parameters
    ----------
    name : str
        "boarding_school", "hong_kong_flu", "eyam_plague" or "bombay_plague".

    Examples
    --------
    >>> school = sirlib.load("boarding_school")
    >>> school.y[:4], school.units, school.population
    (array([ 3.,  8., 28., 75.]), 'boys in bed', 763)
    """
    folder = bundled("data")
    catalogue = tomllib.loads((folder / "outbreaks.toml").read_text(encoding="utf-8"))
    _checks.one_of("name", name, list(catalogue))
    about = catalogue[name]
    table = np.genfromtxt(folder / about.pop("file"), delimiter=",", names=True)
    return Outbreak(t=table[about.pop("time")], y=table[about.pop("count")], **about)
