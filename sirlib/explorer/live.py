"""An explorer drawn by matplotlib: the still picture, and the widget for a live kernel."""

import html
import io
import math
from typing import Any

import ipywidgets as widgets
import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from ..plots import STYLE, literal
from .scene import Frame, Scene, Slider, written

LOOKS: dict[str, dict[str, Any]] = {
    "curve": {"zorder": 3},
    "steps": {"marker": "o", "markersize": 3, "linewidth": 1.2, "zorder": 4},
    "runs": {"linewidth": 0.7, "alpha": 0.6},
    "points": {"marker": "o", "markersize": 5, "zorder": 5},
    "mark": {"linewidth": 1.5},
}


class Picture:
    """One figure. Its text is slow to draw, so lines go over a saved backdrop of the rest."""

    def __init__(self, scene: Scene, first: Frame) -> None:
        self.scene, self.first, self.legend = scene, first, scene.legend
        with matplotlib.rc_context(STYLE):
            self.figure = Figure(figsize=(6, 4))
            self.canvas = FigureCanvasAgg(self.figure)
            ax = self.ax = self.figure.add_subplot(yscale="log" if scene.axes["log"] else "linear")
            ax.set(xlabel=literal(scene.axes["xlabel"]), ylabel=literal(scene.axes["ylabel"]))
            ax.minorticks_off()
            ax.xaxis.set_major_formatter(lambda value, _: written(value))
            ax.yaxis.set_major_formatter(lambda value, _: written(value))
            self.lines = [
                ax.plot([], [], color=line.color, linestyle=line.linestyle, **LOOKS[line.kind])[0]
                for line in self.legend
            ]
            for drawn, line in zip(self.lines, self.legend, strict=True):
                if line.kind == "mark":
                    drawn.set_transform(ax.get_xaxis_transform())
            labels = [literal(line.label) for line in self.legend]
            columns = max(1, min(4, 60 // (6 + max(map(len, labels)))))
            self.figure.legend(self.lines, labels, loc="outside upper center", ncols=columns)
        for drawn in self.lines:
            drawn.set_animated(True)  # keeps it out of the backdrop
        self.limits: Any = None
        self.tick_width = 0

    def _range(self, frame: Frame, axis: int) -> tuple[float, float]:
        """Return limits that hold this frame and the first, so that a change shows as one."""
        if fixed := self.scene.axes["ylim" if axis else "xlim"]:
            return tuple(fixed)
        log = axis and self.scene.axes["log"]
        shown = [k for k, line in enumerate(self.legend) if line.kind not in ("mark", "steps")]
        values = np.concatenate(
            [f.lines[k][axis].ravel() for f in (self.first, frame) for k in shown]
        )
        values = values[np.isfinite(values)]
        if log:
            values = values[values > 1e-300] if (values > 1e-300).any() else np.ones(1)
            return _rounded(values.min() / 2, np.floor), _rounded(values.max() * 2, np.ceil)
        low, high = values.min(initial=0), values.max(initial=0)
        # A method's overshoot is shown, but not so far that its blow-up hides the rest.
        steps = [frame.lines[k][axis] for k, line in enumerate(self.legend) if line.kind == "steps"]
        wild = np.nan_to_num(np.concatenate([[low, high], *steps])).clip(low - high / 2, 2 * high)
        return -_rounded(-1.02 * wild.min(), np.ceil), _rounded(1.02 * wild.max(), np.ceil) or 1

    def _draw_backdrop(self, limits: Any) -> None:
        self.limits = limits
        self.ax.set(xlim=limits[0], ylim=limits[1])
        # Laying the figure out is slow, and needed only when the tick labels grow wider.
        width = max(len(written(tick)) for tick in self.ax.get_yticks())
        self.figure.set_layout_engine("constrained" if width > self.tick_width else "none")
        self.tick_width = max(width, self.tick_width)
        with matplotlib.rc_context(STYLE):
            self.canvas.draw()
        self.backdrop = self.canvas.copy_from_bbox(self.figure.bbox)

    def png(self, frame: Frame) -> bytes:
        if (limits := [self._range(frame, axis) for axis in (0, 1)]) != self.limits:
            self._draw_backdrop(limits)
        self.canvas.restore_region(self.backdrop)
        for drawn, (x, y) in zip(self.lines, frame.lines, strict=True):
            # A gap between runs lets one line draw them all.
            gap = np.full((*y.shape[:-1], 1), np.nan)
            drawn.set_data(np.append(x, gap, axis=-1).ravel(), np.append(y, gap, axis=-1).ravel())
        for drawn in sorted(self.lines, key=lambda line: line.get_zorder()):
            self.ax.draw_artist(drawn)
        file = io.BytesIO()
        pixels = np.asarray(self.canvas.buffer_rgba())
        options = {"compress_level": 3}
        imsave(file, pixels, format="png", metadata={"Software": "sirlib"}, pil_kwargs=options)
        return file.getvalue()


def _rounded(size: float, direction: Any) -> float:
    """Round to one of 16 sizes in each power of ten, so that the axes seldom need redrawing."""
    return float(10 ** (direction(16 * np.log10(size)) / 16)) if size > 0 else 0.0


def widget(scene: Scene, first: Frame) -> tuple[Any, bytes]:
    """Return ipywidgets sliders that redraw a picture and read-outs, and the first picture."""
    picture = Picture(scene, first)
    still = picture.png(first)
    image = widgets.Image(value=still, layout={"max_width": "100%", "width": "600px"})
    text = widgets.HTML(_readouts(first))
    sliders = {name: _slider(slider) for name, slider in scene.sliders.items()}
    reset = widgets.Button(description="Reset")

    def redraw(_: Any) -> None:
        try:
            frame = scene.frame({name: slider.value for name, slider in sliders.items()})
        except ValueError as error:
            text.value = html.escape(str(error))
        else:
            image.value, text.value = picture.png(frame), _readouts(frame)

    def restore(_: Any) -> None:
        for name, value in scene.initial.items():
            sliders[name].value = value

    for slider in sliders.values():
        slider.observe(redraw, "value")
    reset.on_click(restore)
    return widgets.VBox([image, *sliders.values(), text, reset]), still


def _slider(slider: Slider) -> Any:
    low, high = (math.log10(end) if slider.log else end for end in (slider.low, slider.high))
    return (widgets.FloatLogSlider if slider.log else widgets.FloatSlider)(
        value=slider.value,
        min=low,
        max=high,
        step=slider.step,
        description=slider.label,
        readout_format=".4g",
        style={"description_width": "40%"},
        layout={"width": "600px", "max_width": "98%"},
    )


def _readouts(frame: Frame) -> str:
    cells = (f"{html.escape(label)}: <b>{written(v)}</b>" for label, v in frame.readouts.items())
    return " &emsp; ".join(cells)
