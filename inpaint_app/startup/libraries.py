"""The system libraries that Qt's wheels need on Linux, and the commands that install them."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

_WIDGETS = ("lib/libQt6Widgets.so.6", "lib/libQt6Svg.so.6", "lib/libQt6OpenGLWidgets.so.6")
_PLUGINS = {"xcb": "libqxcb.so", "offscreen": "libqoffscreen.so"}
_DEBIAN_EXCEPTIONS = {
    "libbrotlidec.so.1": "libbrotli1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
# pacman cannot install by a library's name. These bring in all the rest.
_ARCH_PACKAGES = (
    *("dbus", "fontconfig", "glib2", "libglvnd", "libxkbcommon-x11"),
    *("xcb-util-cursor", "xcb-util-keysyms", "xcb-util-wm"),
)


def missing_libraries(platform: str) -> list[str]:
    """Names such as "libEGL.so.1", for Qt's "xcb" or "offscreen" platform.

    The linker is asked, since the list changes between releases of Qt.
    """
    qt = _qt_folder()
    if sys.platform != "linux" or qt is None or not shutil.which("ldd"):
        return []
    binaries = [qt / name for name in (*_WIDGETS, f"plugins/platforms/{_PLUGINS[platform]}")]
    listing = subprocess.run(
        ["ldd", *binaries],
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"LC_ALL": "C"},
    )
    return sorted(set(re.findall(r"(\S+) => not found", listing.stdout)))


def install_commands(libraries: Sequence[str]) -> list[list[str]]:
    """To be run in order. There are none where the package manager is unknown."""
    provided = [f"{library}()(64bit)" for library in libraries]
    packages = sorted(set(map(debian_package, libraries)))
    by_manager = {
        "apt-get": [["update"], ["install", "-y", "--no-install-recommends", *packages]],
        "dnf": [["install", "-y", *provided]],
        "zypper": [["--non-interactive", "install", *provided]],
        "pacman": [["-S", "--needed", "--noconfirm", *_ARCH_PACKAGES]],
    }
    manager = next(filter(shutil.which, by_manager), None)
    if manager is None:
        return []
    as_root = ["sudo"] if os.geteuid() else []
    return [[*as_root, manager, *words] for words in by_manager[manager]]


def library_advice(libraries: Sequence[str]) -> list[str]:
    """What is missing, and the command that mends it."""
    command = " && ".join(map(shlex.join, install_commands(libraries)))
    return [
        f"the window needs system libraries that are missing: {', '.join(libraries)}",
        f"to install them: {command}" if command else "install them with your package manager",
    ]


def debian_package(library: str) -> str:
    """Debian names a package after its library: libX11.so.6 is in libx11-6."""
    name, _, version = library.lower().replace("_", "-").partition(".so.")
    return _DEBIAN_EXCEPTIONS.get(library, name + "-" * name[-1].isdigit() + version)


def _qt_folder() -> Path | None:
    try:
        spec = find_spec("PySide6")
    except (ImportError, ValueError):
        return None
    return Path(spec.origin).with_name("Qt") if spec and spec.origin else None
