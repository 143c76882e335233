"""Students' text as HTML. Markdown and maths are typeset, and nothing in them can act."""

import base64
import hashlib
from html import escape, unescape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

LONGEST = 30_000  # characters typeset; any more are shown as they are
MATHML = set(
    "math mrow mi mn mo mtext mspace mfrac msqrt mroot msub msup msubsup munder mover munderover "
    "mtable mtr mtd mstyle mpadded mphantom menclose".split()
)


def _mathml(element: Any) -> str:
    tag = element.tag if element.tag in MATHML else "mrow"
    kept = ("display", "stretchy", "mathvariant", "accent", "linethickness")
    attributes = "".join(f' {n}="{escape(element.attrib[n])}"' for n in kept if n in element.attrib)
    attributes += ' width="0.25em"' * (tag == "mspace")
    inside = escape(unescape(element.text or "")) + "".join(map(_mathml, element))
    return f"<{tag}{attributes}>{inside}</{tag}>"


def _formula(tex: str, options: dict[str, Any]) -> str:
    tex = tex.replace("{,}", r"\text{,}").replace("{aligned}", "{align*}")
    try:
        if "command" not in tex and r"\def" not in tex:  # a macro could expand for ever
            return _mathml(
                convert_to_element(tex, display="block" if options["display_mode"] else "inline")
            )
    except Exception:  # the converter has a dozen kinds, and the TeX is readable as it stands
        pass
    return f"<code>{escape(tex)}</code>"


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.disable(["link", "image", "autolink", "reference"])
_MARKDOWN.use(
    dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True, renderer=_formula
)


def typeset(text: str) -> str:
    return _MARKDOWN.render(text) if len(text) <= LONGEST else verbatim(text)


def verbatim(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def out_of(mark: float | None, most: float) -> str:
    return "not yet marked" if mark is None else f"{mark:g} / {most:g}"


def page(title: str, body: str, script: str = "") -> str:
    """Return a whole page, which a browser will let run no script but this one."""
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    policy += f"script-src 'sha256-{digest}'"
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<title>{escape(title)}</title><style>{style}</style><h1>{escape(title)}</h1>{body}"
        + f"<script>{script}</script>" * bool(script)
        + "</html>"
    )
