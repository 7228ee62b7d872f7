import pytest

from beamforming import InputError
from beamforming.files import atomic_path, write_text


def test_text_is_written_as_given_into_new_folders(tmp_path):
    write_text(tmp_path / "a/b/c.csv", "é\r\n")
    assert [path.read_bytes() for path in (tmp_path / "a/b").iterdir()] == ["é\r\n".encode()]


def test_a_failed_write_leaves_only_the_old_file(tmp_path):
    target = tmp_path / "result.json"
    target.write_text("old")

    def interrupted():
        with atomic_path(target) as scratch:
            assert scratch.suffix == ".json"
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_symbolic_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


@pytest.mark.parametrize("name", ["file/below", "folder"])
def test_an_impossible_path_is_named(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match=f"{name}: cannot write"):
        write_text(tmp_path / name, "text")
