import configparser
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from inpaint_app import __version__
from inpaint_app.__main__ import main
from tests.core.batch.archive import make_archive

HEAVY = {"PySide6", "numba", "scipy", "skimage"}


def run_and_list_imports(*words):
    command = [sys.executable, "-X", "importtime", "-m", "inpaint_app", *words]
    ran = subprocess.run(command, capture_output=True, check=True, cwd=Path(__file__).parents[2])
    return ran.stdout.decode(), set(re.findall(r"\| +(\w+)$", ran.stderr.decode(), re.MULTILINE))


@pytest.mark.parametrize(
    ("words", "answer"),
    [(["--version"], __version__), (["--help"], "restore"), (["restore", "--help"], "--mask")],
)
def test_help_and_version_load_nothing_heavy(words, answer):
    printed, imported = run_and_list_imports(*words)
    assert answer in printed
    assert "argparse" in imported and not imported & HEAVY


def test_png_to_png_loads_no_other_codec(tmp_path):
    archive = make_archive(tmp_path, 1)
    _, imported = run_and_list_imports("restore", archive.photos, "-o", archive.output)
    assert "imagecodecs" in imported and not imported & (HEAVY | {"PIL", "tifffile", "pi_heif"})


def test_a_mistyped_command_does_not_open_the_window(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["restor", "a.png"])
    assert "neither a file nor a command" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_desktop_entry_is_added_and_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/home/Zoë's files/bin/python")
    path = tmp_path / "applications/inpaint.desktop"
    assert main(["desktop-entry"]) == 0
    parser = configparser.RawConfigParser()
    parser.read(path, encoding="utf-8")
    entry = parser["Desktop Entry"]
    assert shlex.split(entry["Exec"]) == [sys.executable, "-P", "-m", "inpaint_app", "%f"]
    assert Path(entry["Icon"]).is_file()
    assert main(["desktop-entry", "--remove"]) == 0
    assert not path.exists()
