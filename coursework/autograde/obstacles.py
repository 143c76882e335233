"""Why students' code cannot be confined on this machine, and what the lecturer can do about it.

bubblewrap reports little more than "Permission denied", so the cause is looked for in the kernel's
settings. They are only read, and only after a sandbox has failed.
"""

import os
import sys
from pathlib import Path

SYSCTL = Path("/proc/sys")
CONTAINER_SIGNS = Path("/.dockerenv"), Path("/run/.containerenv")  # Docker's and Podman's

# What bubblewrap says when AppArmor has left it no rights in its new user namespace.
APPARMOR_SYMPTOMS = "setting up uid map: Permission denied", "Failed RTM_NEWADDR"
# Ubuntu packages this profile but, in 24.04, does not load it. It exempts bubblewrap alone, where
# setting kernel.apparmor_restrict_unprivileged_userns to 0 would exempt every program.
APPARMOR_REMEDY = """load Ubuntu's own profile for bubblewrap, once:
    sudo apt-get install apparmor-profiles
    sudo cp /usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/
    sudo apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict"""

# Settings that stop bubblewrap when they are 0, with the values that its README.Debian suggests.
NAMESPACE_SETTINGS = {"kernel.unprivileged_userns_clone": 1, "user.max_user_namespaces": 1000}


class Unavailable(Exception):
    """Code cannot be confined here. The `remedy` completes the words "To confine it, "."""

    def __init__(self, reason: str, remedy: str) -> None:
        """Keep the reason, which is one line, and the remedy, which may list commands."""
        super().__init__(reason)
        self.reason = reason
        self.remedy = remedy


def not_linux() -> Unavailable:
    """Return the obstacle on Windows or macOS."""
    if sys.platform == "win32":
        remedy = "mark in WSL 2 or a Linux virtual machine, with bubblewrap installed there."
    else:
        remedy = "mark in a Linux virtual machine, with bubblewrap installed there."
    return Unavailable("bubblewrap, which confines it, needs Linux", remedy)


def not_installed() -> Unavailable:
    """Return the obstacle on a Linux that has no `bwrap` on its path."""
    remedy = "install the package bubblewrap. On Debian or Ubuntu:\n"
    remedy += "    sudo apt-get install bubblewrap"
    return Unavailable("bubblewrap is not installed", remedy)


def failed_to_start(message: str) -> Unavailable:
    """Return the likeliest cause of a sandbox's failure, given the last line that it wrote."""
    if not message.startswith("bwrap:"):
        return Unavailable(
            f"Python does not work in the sandbox ({message})",
            "check that bubblewrap runs, and install requirements.txt in a new virtual "
            "environment: the sandbox shows only the system's files and that environment's.",
        )
    # WSL 2 is a real Linux, whose release has "microsoft-standard" in it.
    if _setting("kernel.osrelease").endswith("-Microsoft"):
        return Unavailable(
            f"WSL 1 lacks the namespaces that bubblewrap needs ({message})",
            "change to WSL 2. In PowerShell, with your distribution's name for Ubuntu:\n"
            "    wsl --set-version Ubuntu 2",
        )
    # A container shows its host's settings, but cannot change them.
    in_container = any(sign.exists() for sign in CONTAINER_SIGNS)
    for name, value in NAMESPACE_SETTINGS.items():
        if _setting(name) == "0":
            where = " on the container's host" if in_container else ""
            return Unavailable(
                f"user namespaces are switched off, since {name} is 0 ({message})",
                f"switch them on{where}, until the next restart:\n"
                f"    sudo sysctl -w {name}={value}",
            )
    restriction = _setting("kernel.apparmor_restrict_unprivileged_userns")
    has_symptom = restriction != "0" and any(words in message for words in APPARMOR_SYMPTOMS)
    is_restricted = restriction == "1" and os.getuid() != 0 and not in_container
    if has_symptom or is_restricted:
        where = "mark outside the container, and there " if in_container else ""
        return Unavailable(
            f"AppArmor refuses bubblewrap a user namespace, as on Ubuntu 24.04 ({message})",
            where + APPARMOR_REMEDY,
        )
    if in_container:
        return Unavailable(
            f"this container does not let bubblewrap make a sandbox ({message})",
            "mark outside the container. If the container has no network and holds nothing "
            "else of value, you may prefer --unconfined.",
        )
    return Unavailable(
        f"the sandbox would not start ({message})",
        "ask this machine's administrator to let bubblewrap make user namespaces, or mark in a "
        "Linux virtual machine.",
    )


def _setting(name: str) -> str:
    """Return the value of a sysctl, or "" if this kernel has none of that name."""
    try:
        return SYSCTL.joinpath(*name.split(".")).read_text(encoding="utf-8").strip()
    except OSError:
        return ""
