import os
import sys

import pytest

from inpaint_app.__main__ import main
from inpaint_app.startup import libraries, obstacles, window_obstacles

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks these")


@pytest.fixture(autouse=True)
def no_display(monkeypatch, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))


@pytest.fixture
def programs(monkeypatch, tmp_path):
    """Replaces the machine's programs with shell scripts."""
    monkeypatch.setenv("PATH", str(tmp_path))

    def add(name, script=""):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    return add


def test_without_a_display_it_says_so_and_does_not_abort(capsys):
    assert main([]) == 1
    assert "there is no display" in capsys.readouterr().err


def test_a_platform_that_qt_cannot_start_is_named(monkeypatch):
    if libraries.missing_libraries("xcb"):
        pytest.skip("the missing libraries are reported first")
    monkeypatch.setenv("QT_QPA_PLATFORM", "unheard-of")
    assert "unheard-of" in window_obstacles()[0]


def test_without_qt_it_gives_the_pip_command(monkeypatch, programs):
    monkeypatch.setitem(sys.modules, "PySide6.QtWidgets", None)
    assert window_obstacles()[1].endswith("pip install --force-reinstall PySide6-Essentials")


@pytest.mark.parametrize(
    ("manager", "ending"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libegl1 libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)' 'libxcb-cursor.so.0()(64bit)'"),
        ("unknown", "with your package manager"),
    ],
)
def test_missing_libraries_come_with_their_command(manager, ending, programs, monkeypatch):
    listing = (
        "libxcb-cursor.so.0 => not found\nlibc.so.6 => /lib/libc.so.6\nlibEGL.so.1 => not found"
    )
    programs("ldd", f"echo '{listing}'")
    programs(manager)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(obstacles, "_qt_starts", lambda: False)
    what, how, *_ = window_obstacles()
    assert what.endswith("libEGL.so.1, libxcb-cursor.so.0")
    assert how.endswith(ending)


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libX11.so.6", "libx11-6"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_debian_names(library, package):
    assert libraries.debian_package(library) == package
