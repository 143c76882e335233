import pytest
from markers import Class


@pytest.fixture
def group(tmp_path, shared_graders):
    """A simulated class of Ann, Bo and Cy, marked once. Each has 16 of 16 for the tasks."""
    group = Class(tmp_path)
    group.mark()
    return group
