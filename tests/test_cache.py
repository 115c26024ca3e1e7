import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from workbench import cache

posix = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs the owners and modes of POSIX")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_the_tests_and_the_fuzzer_leave_the_cache_off():
    assert cache.folder() is None
    code = "import fuzz, workbench.cache as c; print(c.folder())"
    environment = os.environ | {cache.VARIABLE: ""}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) == "None\n"


def test_the_variable_moves_the_cache_or_turns_it_off(folder, monkeypatch):
    cache.write("key", {"a": [1, 0.1, None]})
    assert cache.read("key") == {"a": [1, 0.1, None]} and cache.read("other") is None
    assert len(list(folder.iterdir())) == 1
    monkeypatch.setenv(cache.VARIABLE, "Off")
    assert cache.read("key") is None
    monkeypatch.delenv(cache.VARIABLE)
    assert "gauge-workbench" in cache.folder().parts


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-2],
        lambda data: data.replace(b"[1234", b"[1235"),
        lambda data: data.partition(b"\n")[2],
        lambda data: b"\x80\x04" + data,
    ],
)
def test_a_changed_entry_is_a_miss_and_is_mended(folder, spoil):
    cache.write("key", [1234])
    (entry,) = folder.iterdir()
    entry.write_bytes(spoil(entry.read_bytes()))
    assert cache.read("key") is None
    cache.write("key", [1234])
    assert cache.read("key") == [1234]


def test_an_entry_under_the_name_of_another_is_a_miss(folder):
    cache.write("a", 1)
    cache.write("b", 2)
    first, second = folder.iterdir()
    first.write_bytes(second.read_bytes())
    assert (cache.read("a"), cache.read("b")) in [(1, None), (None, 2)]


def test_an_edit_to_the_source_makes_every_entry_stale(folder, tmp_path, monkeypatch):
    source = tmp_path / "package" / "deep" / "module.py"
    source.parent.mkdir(parents=True)
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "package" / "cache.py"))
    found = []
    for text in ("a = 1", "a = 2", "a = 1"):
        source.write_text(text)
        monkeypatch.setattr(cache, "_VERSIONS", cache._versions())
        found.append(cache.read("key"))
        cache.write("key", text)
    assert found == [None, None, "a = 1"]


@posix
def test_what_another_user_could_have_written_is_a_miss(folder, monkeypatch):
    cache.write("key", 1)
    (entry,) = folder.iterdir()
    entry.chmod(0o666)
    assert cache.read("key") is None
    entry.chmod(0o400)
    assert cache.read("key") == 1
    monkeypatch.setattr(cache, "_USER", os.getuid() + 1)
    assert cache.read("key") is None


def test_a_place_that_cannot_be_written_raises_nothing(folder, monkeypatch):
    def refuse(*_):
        raise PermissionError

    cache.write("key", 1)
    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(os, "utime", refuse)
    cache.write("key", 2)
    (entry,) = folder.iterdir()
    assert cache.read("key") == 1
    monkeypatch.setenv(cache.VARIABLE, str(entry / "inside a file"))
    cache.write("key", 3)
    assert cache.read("key") is None


def test_a_reader_beside_writers_sees_a_whole_entry(folder):
    def rewrite(n):
        cache.write("key", [n] * 20_000)
        return len(set(cache.read("key")))

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(rewrite, range(40))) == {1}


def test_the_size_is_bounded_and_other_files_are_left(folder, monkeypatch):
    monkeypatch.setattr(cache, "LARGEST", 400_000)
    folder.mkdir()
    (folder / "thesis.tex").write_text("mine")
    os.utime(folder / "thesis.tex", (0, 0))
    for n in range(100):
        cache.write(str(n), "x" * 10_000)
        assert sum(path.stat().st_size for path in folder.iterdir()) < cache.LARGEST
    assert cache.read("99") and not cache.read("0") and (folder / "thesis.tex").exists()
