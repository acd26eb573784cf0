import pytest

from tests.marking.classes import Marking


@pytest.fixture
def marking(tmp_path):
    return Marking(tmp_path / "course")
