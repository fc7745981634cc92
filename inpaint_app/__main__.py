"""The `inpaint` command: a subcommand if one is named, or else the window."""

import sys
from collections.abc import Sequence

from inpaint_app.cli.command import FAILED, SUBCOMMANDS, file_to_open, run_subcommand
from inpaint_app.cli.terminal import say


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    if words and words[0] in SUBCOMMANDS:
        return run_subcommand(words[0], words[1:])
    return open_window(words)


def open_window(words: Sequence[str] | None = None) -> int:
    """Also the `inpaint-gui` command, which has no console on Windows."""
    path = file_to_open(sys.argv[1:] if words is None else words)

    from inpaint_app.startup import window_obstacles

    if obstacles := window_obstacles():
        for line in obstacles:
            say(f"inpaint: {line}")
        return FAILED

    from inpaint_app.gui.application import run

    return run(path)


if __name__ == "__main__":
    sys.exit(main())
