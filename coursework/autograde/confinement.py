"""The bubblewrap command that confines students' code, on Linux."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import sirlib
from sirlib.data.catalogue import bundled

from . import obstacles
from .sandbox import SCRATCH

PACKAGE = Path(__file__).resolve().parents[1]
SYSTEM = "/usr /bin /lib /lib32 /lib64 /etc/ld.so.cache /etc/alternatives /etc/localtime"
SCRATCH_BYTES = 2**28


def bubblewrap(private: list[Path]) -> list[str]:
    """Return the start of a command that sees only Python, sirlib, and two empty folders.

    The repository, the home folder, `private` and the rest of this package are hidden, even if they
    lie inside those. A virtual environment within a hidden folder shows nothing else of it.
    Raise `Unavailable` if there is no bubblewrap to run.
    """
    if sys.platform != "linux":
        raise obstacles.not_linux()
    program = shutil.which("bwrap")
    if not program:
        raise obstacles.not_installed()
    return [program, *_isolation(), *_scratch_mounts(program), *_read_only_mounts(private)]


def _isolation() -> list[str]:
    """Return the options that take away the network, other processes and special rights."""
    options = ["--die-with-parent", "--new-session", "--as-pid-1", "--cap-drop", "ALL"]
    options += [f"--unshare-{kind}" for kind in ("net", "pid", "ipc", "uts", "cgroup-try")]
    if os.getuid() != 0:
        options += ["--unshare-user"]
    else:  # for the worker, which gives each submission a user with no rights
        for right in ("SETUID", "SETGID", "KILL", "DAC_OVERRIDE", "FOWNER"):
            options += ["--cap-add", f"CAP_{right}"]
    return options


def _scratch_mounts(program: str) -> list[str]:
    """Return the options for /proc, /dev and the writable folders, capped if bubblewrap can."""
    try:
        usage = subprocess.run([program, "--help"], capture_output=True).stdout
    except OSError as error:
        raise obstacles.failed_to_start(f"bwrap: {error}") from None
    size = ["--size", str(SCRATCH_BYTES)] if b"--size" in usage else []
    options = ["--proc", "/proc", "--dev", "/dev"]
    for folder in SCRATCH:
        options += [*size, "--perms", "1777", "--tmpfs", str(folder)]
    return options


def _read_only_mounts(private: list[Path]) -> list[str]:
    """Return the options that show what Python needs, and cover any secret folder within it."""
    shown = _needed()
    secrets = {path.resolve() for path in (PACKAGE, PACKAGE.parent, Path.home(), *private)}
    # Once installed, this package lies in site-packages and not in a repository.
    secrets -= {folder.resolve() for folder in package_folders()}
    hidden = _places_in_sight(set(filter(Path.is_dir, secrets)), shown)
    hidden |= _ways_through_scratch(shown)
    options = []
    # A deeper path is mounted over the one that holds it.
    for path in sorted(shown | hidden, key=lambda path: (len(path.parts), path)):
        if path in hidden:
            options += ["--tmpfs", str(path)]
        elif _is_inside(path, hidden) or not _is_inside(path, shown):
            options += ["--perms", "0755", "--dir", str(path.parent)]
            options += ["--ro-bind", str(path), str(path)]
    for path in (*hidden, Path("/dev"), Path("/")):
        options += ["--remount-ro", str(path)]
    return options


def _places_in_sight(secrets: set[Path], shown: set[Path]) -> set[Path]:
    """Return every path at which a secret folder would appear within what is shown.

    A link is mounted as a second view of its target, as an environment's lib64 is of its lib. So
    one folder may appear at several paths.
    """
    places: set[Path] = set()
    for path in sorted(shown, key=lambda path: len(path.parts)):
        if _is_inside(path, places) or not _is_inside(path, shown):  # it has a mount of its own
            target = path.resolve()
            inside = (secret for secret in secrets if target in secret.parents)
            places |= {path / secret.relative_to(target) for secret in inside}
    return places


def _is_inside(path: Path, folders: set[Path]) -> bool:
    """Return whether a path lies strictly within one of the folders."""
    return not folders.isdisjoint(path.parents)


def _ways_through_scratch(shown: set[Path]) -> set[Path]:
    """Return the entries of the writable folders that lead to what is shown.

    Left writable, they would let one submission move or replace the next one's packages.
    """
    ways = {folder for path in shown for folder in path.parents if folder.parent in SCRATCH}
    return ways - shown


def package_folders() -> list[Path]:
    """Return the folders on Python's path into which packages are installed.

    The lecturer's own folder is on that path too, and must not count whatever its name ends in.
    """
    return [path for path in map(Path, sys.path) if path.name in ("site-packages", "dist-packages")]


def _needed() -> set[Path]:
    """Return the paths that the worker must read, both as named and with links resolved."""
    prefixes = {sys.prefix, sys.base_prefix}
    python = [Path(p, part) for p in prefixes for part in ("bin", "lib", "lib64", "pyvenv.cfg")]
    ours = (
        Path(sirlib.__file__).parent,
        bundled("data"),
        PACKAGE / "__init__.py",
        PACKAGE / "checks",
        PACKAGE / "autograde" / "__init__.py",
        PACKAGE / "autograde" / "sandbox",
    )
    paths = [*map(Path, SYSTEM.split()), *python, *package_folders(), *ours]
    return {form for path in paths if path.exists() for form in (path, path.resolve())}
