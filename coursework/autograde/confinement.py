"""The bubblewrap command that confines students' code, on Linux."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import sirlib
from sirlib.data.catalogue import bundled

from .sandbox import SCRATCH

PACKAGE = Path(__file__).resolve().parents[1]
SYSTEM = "/usr /bin /lib /lib32 /lib64 /etc/ld.so.cache /etc/alternatives /etc/localtime"
SCRATCH_BYTES = 2**28


class Unavailable(Exception):
    """Code cannot be confined here; the argument says why."""


def bubblewrap(private: list[Path]) -> list[str]:
    """Return the start of a command that sees only Python, sirlib, and two empty folders.

    The repository, the home folder and `private` are hidden, even if they lie inside those.
    """
    if sys.platform != "linux":
        raise Unavailable("that needs Linux")
    if not (program := shutil.which("bwrap")):
        raise Unavailable("bubblewrap is not installed (on Debian, apt-get install bubblewrap)")
    command = [program, "--die-with-parent", "--new-session", "--as-pid-1", "--cap-drop", "ALL"]
    command += [f"--unshare-{kind}" for kind in ("net", "pid", "ipc", "uts", "cgroup-try")]
    if os.getuid():
        command += ["--unshare-user"]
    else:  # for the worker, which gives each submission a user with no rights
        for right in ("SETUID", "SETGID", "KILL", "DAC_OVERRIDE", "FOWNER"):
            command += ["--cap-add", f"CAP_{right}"]

    options = subprocess.run([program, "--help"], capture_output=True, text=True).stdout
    size = ["--size", str(SCRATCH_BYTES)] * ("--size" in options)
    command += ["--proc", "/proc", "--dev", "/dev"]
    for folder in SCRATCH:
        command += [*size, "--perms", "1777", "--tmpfs", str(folder)]

    shown = _needed()
    secrets = {path.resolve() for path in (PACKAGE.parent, Path.home(), *private)}
    hidden = {
        s for s in secrets if s.is_dir() and any(s != p and s.is_relative_to(p) for p in shown)
    }
    hidden |= _ways_through_scratch(shown)
    # A deeper path is mounted over the one that holds it.
    for path in sorted(shown | hidden, key=lambda path: (len(path.parts), path)):
        if path in hidden:
            command += ["--tmpfs", str(path)]
        elif not any(path.is_relative_to(other) and path != other for other in shown) or any(
            map(path.is_relative_to, hidden)
        ):
            command += ["--perms", "0755", "--dir", str(path.parent), "--ro-bind", *[str(path)] * 2]
    for path in (*hidden, Path("/dev"), Path("/")):
        command += ["--remount-ro", str(path)]
    return command


def _ways_through_scratch(shown: set[Path]) -> set[Path]:
    """Return the entries of the writable folders that lead to what is shown.

    Left writable, they would let one submission move or replace the next one's packages.
    """
    ways = {folder for path in shown for folder in path.parents if folder.parent in SCRATCH}
    return ways - shown


def _needed() -> set[Path]:
    prefixes = {sys.prefix, sys.base_prefix}
    python = [Path(p, part) for p in prefixes for part in ("bin", "lib", "lib64", "pyvenv.cfg")]
    packages = [Path(entry) for entry in sys.path if entry.endswith("-packages")]
    ours = (
        Path(sirlib.__file__).parent,
        bundled("data"),
        PACKAGE / "__init__.py",
        PACKAGE / "autograde" / "__init__.py",
        PACKAGE / "autograde" / "sandbox",
    )
    paths = [*map(Path, SYSTEM.split()), *python, *packages, *ours]
    return {form for path in paths if path.exists() for form in (path, path.resolve())}
