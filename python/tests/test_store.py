"""`vertq.load`."""

import io

import pytest

import vertq


def titles(source):
    return vertq.open(source).query("//title").to_arrow()["title"].to_pylist()


def test_a_store_answers_as_its_xml_does(tmp_path, bookstore, command):
    store = tmp_path / "shop.vq"
    vertq.load(store, bookstore)
    vertq.load(store, [b"<title>\xe9</title>"], encoding="latin1")
    assert titles(store) == [*titles(bookstore), "é"]
    assert command("check", store).returncode == 0
    with pytest.warns(vertq.NoteWarning, match="replaced 1 document") as caught:
        vertq.load(store, bookstore)
    assert caught[0].filename == __file__
    assert titles(store) == ["é", *titles(bookstore)]


def test_a_failed_load_leaves_the_store_as_it_was(tmp_path, bookstore):
    class Failing(io.BytesIO):
        def read(self, size):
            raise ConnectionResetError("gone")

    store = tmp_path / "shop.vq"
    vertq.load(store, bookstore)
    with pytest.raises(vertq.InputError, match="<file>:1:"):
        vertq.load(store, [b"<title>x</title>", io.BytesIO(b"<title>")])
    with pytest.raises(ConnectionResetError):
        vertq.load(store, [b"<title>x</title>", Failing()], recover=True)
    assert titles(store) == titles(bookstore)


def test_a_folder_of_other_files_is_not_made_a_store(tmp_path, bookstore):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(vertq.StoreError):
        vertq.load(tmp_path, bookstore)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
