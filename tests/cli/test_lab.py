import os

import pytest
from jupyterlab.labapp import LabApp

from workbench.cli.main import main
from workbench.resources import shipped


@pytest.fixture
def launched(monkeypatch, tmp_path):
    """The options that JupyterLab is given. The browser tests start a real one."""
    options = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(LabApp, "launch_instance", options.extend)
    return options


def test_notebooks_are_copied_and_edits_are_never_overwritten(launched, tmp_path, capsys):
    folder, names = (
        tmp_path / "workbench-notebooks",
        sorted(p.name for p in shipped("notebooks").glob("*.ipynb")),
    )
    assert main(["lab", "--copy-only"]) == 0
    assert (sorted(os.listdir(folder)), launched) == (names, [])
    (folder / names[0]).write_text("my edits")
    (folder / names[1]).unlink()
    assert main(["lab"]) == 0
    assert (folder / names[0]).read_text() == "my edits"
    assert (folder / names[1]).read_bytes() == (shipped("notebooks") / names[1]).read_bytes()
    assert f"{len(names) - 1} there already" in capsys.readouterr().out
    assert {f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{names[0]}"} <= set(launched)


def test_in_place_copies_nothing_and_other_options_reach_jupyterlab(launched, tmp_path):
    assert main(["lab", "--no-browser", "--in-place", "--port", "8899", "--LabApp.default_url=/lab"]) == 0
    assert os.listdir(tmp_path) == []
    assert f"--ServerApp.root_dir={shipped('notebooks').resolve()}" in launched
    assert launched[-4:] == ["--no-browser", "--port", "8899", "--LabApp.default_url=/lab"]
    assert sum("default_url" in option for option in launched) == 1


@pytest.mark.parametrize(("user", "allowed"), [(0, True), (1000, False)])
def test_root_is_allowed_only_for_root(launched, monkeypatch, user, allowed):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    main(["lab", "--in-place"])
    assert ("--ServerApp.allow_root=True" in launched) == allowed


def test_a_folder_that_is_a_file_is_one_line_of_error(launched, tmp_path, capsys):
    (tmp_path / "taken").write_text("")
    assert main(["lab", "--folder", "taken"]) == 2
    assert "taken is a file" in capsys.readouterr().err
    assert launched == []
