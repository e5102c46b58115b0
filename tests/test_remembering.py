import pytest

from pakake import _remembering
from pakake._remembering import remembered


@pytest.fixture
def derive(tmp_path, monkeypatch):
    """Gives what is remembered of a source, and whether it had to be derived."""
    monkeypatch.setattr(_remembering, "FOLDER", tmp_path / "kept")

    def derived(source):
        calls = []
        text = remembered("name", source, lambda: calls.append(1) or f"é\n{source!r}")
        assert text == f"é\n{source!r}"
        return bool(calls)

    return derived


def test_it_is_derived_again_only_when_its_source_changes(derive):
    assert [derive(source) for source in (b"a", b"a", b"b", b"b")] == [True, False, True, False]
    assert len(list(_remembering.FOLDER.iterdir())) == 1


def test_a_file_that_was_cut_short_is_not_used(derive):
    derive(b"a")
    (kept,) = _remembering.FOLDER.iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert [derive(b"a"), derive(b"a")] == [True, False]


def test_a_folder_that_cannot_be_made_costs_only_time(derive):
    _remembering.FOLDER.write_text("a file")
    assert [derive(b"a"), derive(b"a")] == [True, True]
