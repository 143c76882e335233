"""An explorer as self-contained HTML, with the model translated into JavaScript."""

import base64
import json
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from .._fixed import plain_slopes
from .._formulas import T
from .._logform import log_slopes, unlogged
from .._structure import substituted
from ..model import structure_of
from ..schedules import Schedule
from ..stochastic import event_rates
from .scene import METHODS, Scene

SCRIPTS = ("solvers.js", "scene.js", "view.js")
_FUNCTIONS = {"exponential": "safeExp", "expm1": "Math.expm1", "log1p": "Math.log1p"}


def html(scene: Scene, still: bytes, description: str) -> str:
    """Return the still picture, and the script that replaces it where scripts may run."""
    folder = Path(__file__).parent
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in SCRIPTS)
    # Without its "<", no label can end the script element that carries it.
    data = json.dumps(specification(scene), separators=(",", ":")).replace("<", r"\u003c")
    picture = base64.b64encode(still).decode()
    return (
        '<div class="sirlib-explorer mathjax_ignore tex2jax_ignore">\n<figure class="sirlib-still">'
        f'<img alt="{escape(", ".join(line.label for line in scene.legend))}, drawn at '
        "the sliders’ "
        f'starting values" width="600" src="data:image/png;base64,{picture}">\n'
        f"<figcaption>{escape(description)}</figcaption></figure>\n"
        f'<script type="application/json">{data}</script>\n'
        f"<!--runtime--><style>{(folder / 'view.css').read_text(encoding='utf-8')}</style>\n"
        f'<script>(() => {{\n"use strict";\n{script}\nmountAll();\n}})();</script>'
        "<!--/runtime-->\n</div>"
    )


def specification(scene: Scene) -> dict[str, Any]:
    """Describe a scene in JSON. Formulas are in t, the state x, N, parameters p and switches c."""
    steps = tuple(
        (sp.Symbol(n), _piecewise(v))
        for n, v in scene.model.params.items()
        if isinstance(v, Schedule)
    )
    timed = substituted(structure_of(scene.model), steps)
    frozen = tuple((test, sp.Symbol(f"c[{k}]") > 0) for k, test in enumerate(timed.switches))
    structure = substituted(timed, frozen)
    names = structure.compartments
    logged = tuple(name for name in names if name not in unlogged(timed))

    # No name or label of the reader's becomes code: each is replaced by a numbered slot.
    slots = {sp.Symbol(name): sp.Symbol(f"x[{k}]") for k, name in enumerate(names)}
    slots |= {
        sp.Symbol(n): sp.Symbol(f"p[{k}]") for k, n in enumerate(scene.initial | scene.constants)
    }
    summaries = {call: sp.Symbol(f"x[{k}]") for k, call in enumerate(scene.summaries)}

    def code(exprs: Any, before: Any = ()) -> list[str]:
        ready = (sp.sympify(e).xreplace(dict(before)).xreplace(slots) for e in exprs)
        return [" ".join(sp.jscode(e, user_functions=_FUNCTIONS).split()) for e in ready]

    def rounded(values: Any) -> list[float]:
        return [float(f"{v:.13g}") for v in values]

    series = [scene.x, *scene.curves.values(), *(call.args[0] for call in summaries)]
    t = scene.t
    even = abs(t - np.linspace(t[0], t[-1], len(t))).max() < 1e-12 * np.ptp(t)
    return {
        "t": {"from": t[0], "to": t[-1], "count": len(t)} if even else rounded(t),
        "sliders": [{"name": n, **asdict(s)} for n, s in scene.sliders.items()],
        "constants": rounded(scene.constants.values()),
        "logged": [name in logged for name in names],
        "flows": [
            [names.index(end) if end else -1 for end in flow[:2]] for flow in structure.flows
        ],
        "timed": "t" in structure.mentioned,
        "code": {
            "start": code(scene.start.get(name, 0) for name in names),
            "switches": code(timed.switches),
            "rates": code(map(structure.with_total, structure.rates)),
            "events": code(event_rates(structure) if scene.runs else ()),
            "slopes": code(plain_slopes(structure) if scene.methods else ()),
            "logSlopes": code(log_slopes(structure, logged)),
            "series": code(series, steps),
            "numbers": code([*scene.marks.values(), *scene.readouts.values()], summaries),
        },
        "summaries": [call.name for call in summaries],
        "readouts": list(scene.readouts),
        "methods": [[method, METHODS[method]] for method in scene.methods],
        "runs": scene.runs,
        "data": scene.data and [rounded(column) for column in scene.data],
        "legend": [line._asdict() for line in scene.legend],
        "axes": scene.axes,
    }


def _piecewise(steps: Schedule) -> sp.Expr:
    return sp.Piecewise(
        *zip(steps.values, [*(time > T for time in steps.times[1:]), True], strict=True)
    )
