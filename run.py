"""Install Inpaint from this checkout, and run it. It needs only Python and pip.

    python3 run.py [FILE]           open the window
    python3 run.py test [OPTIONS]   run the tests with no display; the options are pytest's
    python3 run.py COMMAND ...      any `inpaint` command, such as restore

It installs into the virtual environment that is running it, or else into .venv. On Linux it also
installs the system libraries that Qt lacks, through sudo unless it runs as root.
"""

from __future__ import annotations

import hashlib
import importlib
import os
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent
ENVIRONMENT = CHECKOUT / ".venv"
OLDEST_PYTHON = (3, 11)
HEIC_DECODER = "pillow-heif>=1.8"  # the extra `heic`


def main(words: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Inpaint needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if sys.prefix == sys.base_prefix:
        return hand_over([own_environment(), __file__, *words])
    if words[:1] == ["test"]:
        install_project("[test]")
        return run_tests(words[1:])
    install_project("")

    from inpaint_app.cli.command import SUBCOMMANDS

    if not words or not (words[0] in SUBCOMMANDS or words[0].startswith("-")):
        install_qt_libraries("xcb")  # if that fails, `inpaint` says how to mend it
    return hand_over([sys.executable, "-P", "-m", "inpaint_app", *words])


def own_environment() -> str:
    """The Python of .venv, which is made if it is not there."""
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if python.exists() and succeeds_quietly([str(python), "-m", "pip", "--version"]):
        return str(python)
    say(f"creating {ENVIRONMENT}")
    if find_spec("ensurepip"):
        require([sys.executable, "-m", "venv", str(ENVIRONMENT)])
    else:  # Debian and Ubuntu ship it apart from Python
        require([sys.executable, "-m", "venv", "--without-pip", str(ENVIRONMENT)])
        require([sys.executable, "-m", "pip", "--python", str(python), "install", "pip"])
    return str(python)


def install_project(extras: str) -> None:
    """Install in place, unless that was done already for the same requirements."""
    requirement = f"{CHECKOUT}{extras}"
    digest = hashlib.sha256(os.fsencode(CHECKOUT) + (CHECKOUT / "pyproject.toml").read_bytes())
    record = Path(sys.prefix, "inpaint-installed.txt")
    wanted = digest.hexdigest() + extras
    if record.exists() and record.read_text().startswith(wanted):
        return
    say(f"installing into {sys.prefix}")
    if not find_spec("pip"):
        require([sys.executable, "-m", "ensurepip"])
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    require([*pip, "install", "--editable", requirement])
    # Only as a wheel, and not as a condition: without it, just HEIC files cannot be read.
    if not succeeds_quietly([*pip, "install", "--only-binary", ":all:", HEIC_DECODER]):
        say("HEIC files cannot be read, since their decoder could not be installed")
    say("compiling the solver for this computer")  # if that fails, the first run compiles
    succeeds_quietly([sys.executable, "-P", "-m", "inpaint_app.core.restoration.warm_up"])
    record.write_text(wanted)
    importlib.invalidate_caches()


def install_qt_libraries(platform: str) -> list[str]:
    """Returns those that are missing even so."""
    from inpaint_app.startup.libraries import install_commands, missing_libraries

    missing = missing_libraries(platform)
    if not missing:
        return []
    say(f"Qt needs these system libraries: {', '.join(missing)}")
    for command in install_commands(missing):
        if shutil.which(command[0]):
            say(shlex.join(command))
            # A failed update is not the end: one dead source need not stop the install.
            environment = {"DEBIAN_FRONTEND": "noninteractive", **os.environ}
            subprocess.run(command, stdout=sys.stderr, env=environment)
    return missing_libraries(platform)


def run_tests(options: list[str]) -> int:
    from inpaint_app.startup.libraries import library_advice

    options = options or ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    if missing := install_qt_libraries("offscreen"):
        for line in library_advice(missing):
            say(line)
        if os.environ.get("CI"):
            return 1
        say("the tests of the window are left out")
        options = ["-p", "no:pytest-qt", "--ignore=tests/gui", *options]
    os.chdir(CHECKOUT)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return hand_over([sys.executable, "-m", "pytest", *options])


def hand_over(command: list[str]) -> int:
    """Become `command`, so that signals reach it. Windows can only start it and wait."""
    if sys.platform == "win32":
        return subprocess.run(command).returncode
    os.execv(command[0], command)


def require(command: list[str]) -> None:
    if subprocess.run(command, stdout=sys.stderr).returncode:
        sys.exit(f"run.py: this failed: {shlex.join(command)}")


def succeeds_quietly(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def say(text: str) -> None:
    print(f"run.py: {text}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
