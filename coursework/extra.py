"""Stopping with the remedy when the packages that the commands need are not installed.

They are the extra "coursework" of pyproject.toml, which the library's other users do without.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

# The name by which each is imported.
MODULES = (
    *("filelock", "IPython", "latex2mathml", "markdown_it", "mdit_py_plugins"),
    *("nbformat", "PIL", "psutil", "traitlets"),
)


def require_extra() -> None:
    """Exit with the command that installs the extra, if any of its packages is missing.

    sirlib is on no index. pip finds it among those installed, and fetches only what it lacks.
    """
    if not (missing := [name for name in MODULES if not find_spec(name)]):
        return
    folder = Path(__file__).resolve().parents[1]
    is_repository = (folder / "pyproject.toml").exists()
    wanted = f'-e "{folder}[coursework]"' if is_repository else '"sirlib[coursework]"'
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    sys.exit(
        f"error: the coursework commands need packages that are not installed "
        f"({', '.join(missing)}). To install them, run:\n{python} -m pip install {wanted}"
    )
