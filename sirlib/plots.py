"""The book's plot style, and the plots that many chapters share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._checks import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fitting import Fit
    from .runs import Run

# Hues from Okabe and Ito's palette for colour-blind readers, each with its own dashes.
_STYLES = {
    "S": ("#0072B2", "--"),
    "E": ("#E69F00", ":"),
    "I": ("#D55E00", "-"),
    "R": ("#009E73", "-."),
}
_OTHERS = [
    ("#7B3294", "-"),
    ("#444444", "--"),
    ("#CC79A7", "-."),
    ("#56B4E9", "-"),
    ("#8C6D31", ":"),
]


def line_style(name: str) -> dict[str, str]:
    """Return the colour and dashes of a compartment, as keywords for matplotlib's ``plot``.

    S, E, I and R each have their own, shared by names such as ``I_1``. All others are purple.

    Examples
    --------
    >>> sirlib.line_style("I")
    {'color': '#D55E00', 'linestyle': '-'}
    """
    return line_styles([name])[0]


def line_styles(names: Sequence[str]) -> list[dict[str, str]]:
    """Return a style for each name, in the book's colours and as far as possible distinct."""
    chosen: list[tuple[str, str]] = []
    for name in names:
        family = name.split("_")[0].rstrip("0123456789") if name.isidentifier() else ""
        own = [_STYLES[family]] if family in _STYLES else []
        variants = [(color, dashes) for color, _ in own for dashes in ("-", "--", ":", "-.")]
        unused = (style for style in own + variants + _OTHERS if style not in chosen)
        chosen.append(next(unused, _OTHERS[len(chosen) % len(_OTHERS)]))
    return [{"color": color, "linestyle": dashes} for color, dashes in chosen]


STYLE: dict[Any, Any] = {
    "figure.figsize": (6.0, 3.6),
    "figure.dpi": 110,
    "figure.facecolor": "white",  # opaque, so that black labels show on a dark page
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "axes.prop_cycle": (
        f"cycler(color={[c for c, _ in _OTHERS]}, linestyle={[d for _, d in _OTHERS]})"
    ),
    "grid.color": "#E6E6E6",
    "lines.linewidth": 2.2,
    "legend.fontsize": 11,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
}


def use_style() -> None:
    """Give all later matplotlib figures the book's look.

    Examples
    --------
    >>> sirlib.use_style()
    """
    import matplotlib.pyplot as plt

    # A notebook's backend resets some settings when it starts, so start it first.
    plt.close(plt.figure())
    plt.rcParams.update(STYLE)


def axes(ax: "Axes | None", **options: Any) -> "Axes":
    """Return `ax`, or the axes of a new figure."""
    import matplotlib.pyplot as plt

    return plt.subplots(**options)[1] if ax is None else ax


def literal(text: str) -> str:
    """Escape text so that matplotlib does not typeset it as mathematics."""
    return text.replace("$", r"\$")


def time_course(
    run: "Run", quantities: Sequence[str], ax: "Axes | None", xlabel: str, ylabel: str | None
) -> "Axes":
    """Draw quantities of a run against time, each with at most 200 of its curves."""
    series = [run[quantity].reshape(-1, len(run.t))[:200] for quantity in quantities]
    ax = axes(ax)
    names = list(map(str, quantities))
    for name, curves, style in zip(names, series, line_styles(names), strict=True):
        thin = {"linewidth": 1, "alpha": max(0.2, len(curves) ** -0.3)} if len(curves) > 1 else {}
        ax.plot(run.t, curves.T, **style, **thin)[0].set_label(name)  # type: ignore[arg-type]
    fractions = np.allclose(run.y[..., 0].sum(axis=0), 1, atol=1e-3)
    ax.set(
        xlabel=xlabel, ylabel=ylabel or ("fraction of the population" if fractions else "people")
    )
    if max(curves.max() for curves in series) >= 1e4:
        ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.legend()
    return ax


def counts(t: Array, y: Array, ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    """Draw observed counts as black points."""
    ax = axes(ax)
    ax.plot(t, y, "o", color="black", markersize=5, label="data", zorder=3)
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    return ax


def fit_and_residuals(best: "Fit", t: Array, curve: Array, xlabel: str, ylabel: str) -> None:
    """Draw a fitted curve over its counts, with the residuals in a panel below."""
    import matplotlib.pyplot as plt

    _, (above, below) = plt.subplots(2, sharex=True, figsize=(6, 5), height_ratios=(2, 1))
    counts(best.t, best.y, above, "", ylabel)
    above.plot(t, curve, label="model", **line_style(str(best._problem.quantity)))
    above.legend()
    counts(best.t, best.residuals, below, xlabel, "data − model")
    below.vlines(best.t, 0, best.residuals, color="grey", linewidth=1)
    below.axhline(0, color="grey", linewidth=1)
