import pytest

from memeplex._problems.holes.reader import read_hole_file


@pytest.fixture
def read(tmp_path):
    """Save a text under a name, and read it with these constants."""

    def save_and_read(text, name="board.drl", **constants):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_hole_file(path, constants)

    return save_and_read


@pytest.fixture(scope="session")
def plate(root):
    return root / "studies" / "holes" / "plate47.csv"
