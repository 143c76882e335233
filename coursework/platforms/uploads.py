"""The class's feedback, as the zip that Moodle or Canvas takes."""

from collections import defaultdict
from pathlib import Path

from . import canvas, moodle
from .layout import Layout
from .outputs import save
from .records import Feedback, Undeliverable
from .zips import zipped

ATTACHMENT = {"moodle": moodle.attachment, "canvas": canvas.attachment}


def write(feedback: list[Feedback], gradebook: Layout | None, out: Path) -> list[str]:
    """Write a zip for each platform from which anything came, and return notes.

    The `gradebook`, if there is one, shows whom a file would reach. A zip from an earlier run that
    now has nothing to hold is deleted, so that it is not uploaded by mistake.
    """
    notes = []
    for platform, attachment in ATTACHMENT.items():
        members, left_out = {}, defaultdict(list)
        for each in feedback:
            if each.origin.platform != platform:
                continue
            try:
                name, content = attachment(each, gradebook)
                members[name] = content
            except Undeliverable as reason:
                left_out[str(reason)].append(f"{each.origin.name} ({each.origin.key})")
        path = out / f"feedback-for-{platform}.zip"
        if members:
            save(path, zipped(members))
            notes.append(f"Feedback to upload: {path}")
            if platform == "moodle":
                notes.append(moodle.BEFORE_ZIP)
        elif path.exists():
            path.unlink()
            notes.append(f"{path} was out of date, and has been deleted.")
        notes += [
            f"The zip for {platform.capitalize()} has no feedback for {', '.join(who)}: {reason}. "
            f"You can send their pages from {out / 'feedback'} one by one."
            for reason, who in left_out.items()
        ]
    return notes
