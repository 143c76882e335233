"""What runs beside a student's code. Of the coursework, it sees only this and `checks`."""

from pathlib import Path

# The only folders that a confined submission can write in. They are emptied after each.
SCRATCH = Path("/tmp"), Path("/dev/shm")

MOST_MEMORY = 4 * 2**30  # the worker limits one process to it, and the marker all of them together

# The libraries that a handout offers, whose versions may differ between student and marker.
LIBRARIES = "numpy", "scipy", "pandas", "matplotlib", "networkx", "sympy"
