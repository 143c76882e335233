"""Adjustments to what Jupyter Book's theme does by default."""

import os
import sys
from pathlib import Path
from typing import Any

import myst_nb.core.render
from docutils import nodes


def link_repository(app: Any, config: Any) -> None:
    """Show repository and launch buttons only once `repository.url` is set."""
    options = config.html_theme_options
    known = bool(options.get("repository_url"))
    options["use_repository_button"] = options["use_issues_button"] = known
    binder = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
    options["launch_buttons"] = binder if known else {}


def drop_unused_scripts(app: Any, page: str, template: str, context: Any, doctree: Any) -> None:
    """Leave out thebe, which throws an error on every page, and saved widget state."""

    def wanted(asset: Any) -> bool:
        attributes = getattr(asset, "attributes", {})
        text = f"{getattr(asset, 'filename', asset)} {attributes.get('body', '')[:200]}"
        return "thebe" not in text.lower() and "widget-state" not in attributes.get("type", "")

    for kind in ("script_files", "css_files"):
        context[kind][:] = filter(wanted, context[kind])


def launch_only_notebooks(app: Any, page: str, template: str, context: Any, doctree: Any) -> None:
    """Take the launch button off Markdown pages, which Binder would open as plain text."""
    if context.get("page_source_suffix") == ".md":
        buttons = context.get("header_buttons", [])
        buttons[:] = [button for button in buttons if button.get("label") != "launch-buttons"]


def depend_on_library(app: Any, doctree: Any) -> None:
    """Have a page built again, and so executed again, when the library or the data change."""
    for pattern in ("sirlib/**/*.py", "sirlib/explorer/*.[jc]s*", "data/*"):
        for path in Path(app.srcdir).glob(pattern):
            app.env.note_dependency(str(path))


def keep_punctuation_with_maths(app: Any, doctree: Any) -> None:
    """Stop a line from breaking between a formula and a bracket or comma that touches it."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        k = parent.index(formula)
        before, after = (
            str(parent[j]) if 0 <= j < len(parent) and isinstance(parent[j], nodes.Text) else ""
            for j in (k - 1, k + 1)
        )
        left, right = before.rstrip("(“‘"), after.lstrip(",.;:?!)”’")
        opening, closing = before.removeprefix(left), after.removesuffix(right)
        if opening or closing:
            if closing:
                parent[k + 1] = nodes.Text(right)
            if opening:
                parent[k - 1] = nodes.Text(left)
            parts = nodes.Text(opening), formula, nodes.Text(closing)
            parent[k] = nodes.inline("", "", *parts, classes=["unbroken"])


def joined_streams(outputs: list[Any]) -> list[Any]:
    """Join printed text as it was printed.

    A kernel sends it in pieces, cut wherever the clock falls. MyST-NB would end a line at each cut.
    """
    streams: dict[str, Any] = {}
    for output in outputs:
        if output.output_type == "stream":
            first = streams.setdefault(output.name, output)
            first.text += "" if first is output else output.text
    return [o for o in outputs if o.output_type != "stream" or o is streams[o.name]]


def share_out_chapters(app: Any, env: Any, names: list[str]) -> None:
    """Execute two chapters at a time, which the jupyter-book command has no option for."""
    if sys.platform == "linux":  # Sphinx forks, which is unsafe on macOS
        app.parallel = min(2, os.cpu_count() or 1)
    # These two keep nothing from one page to the next, but omit to say so.
    for name in {"sphinx_multitoc_numbering", "sphinx-mathjax-offline"} & set(app.extensions):
        app.extensions[name].parallel_read_safe = True
    names[:] = names[::2] + names[1::2]  # Sphinx gives each process a run of neighbours


def setup(app: Any) -> dict[str, bool]:
    os.environ["TQDM_DISABLE"] = "1"  # keeps progress bars out of the pages
    myst_nb.core.render.coalesce_streams = joined_streams
    app.connect("config-inited", link_repository)
    app.connect("env-before-read-docs", share_out_chapters)
    app.connect("doctree-read", depend_on_library)
    app.connect("doctree-read", keep_punctuation_with_maths)
    app.connect("html-page-context", drop_unused_scripts, priority=900)
    app.connect("html-page-context", launch_only_notebooks, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
