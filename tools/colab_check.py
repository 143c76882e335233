"""Run the assignments' sample answers with Colab's numpy and pandas, which this downloads.

Usage: python -m tools.colab_check

Each must pass or fail its check there just as it is labelled. `make test` holds the marker to the
same labels, in tests/coursework/test_library_versions.py, so together they show that the two agree.
"""

import os
import subprocess
import sys
import tempfile

from booklib.paths import ROOT

COLAB = {"numpy": "2.1.3", "pandas": "2.2.3"}  # these have wheels for Python 3.11 to 3.13


def main() -> None:
    """Install those versions in a temporary folder, and test with it ahead of our packages."""
    with tempfile.TemporaryDirectory() as folder:
        pins = [f"{name}=={version}" for name, version in COLAB.items()]
        options = ["--quiet", "--only-binary", ":all:", "--no-compile", "--no-warn-conflicts"]
        options += ["--target", folder]
        subprocess.run([sys.executable, "-m", "pip", "install", *options, *pins], check=True)
        tests = subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "tests/coursework/on_colab.py"],
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": folder, "OPENBLAS_NUM_THREADS": "1"},
        )
    sys.exit(tests.returncode)


if __name__ == "__main__":
    main()
