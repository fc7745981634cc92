"""Printing text that may come from users or their files."""

import sys
import unicodedata

_DIRECTION_CONTROLS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: object) -> str:
    """One line, with escapes in place of whatever would steer the terminal or cannot be encoded."""
    return "".join(
        character.encode("unicode_escape").decode() if _steers(character) else character
        for character in str(text)
    )


def say(text: object) -> None:
    """Print one line on standard error, which leaves standard output to results."""
    print(printable(text), file=sys.stderr, flush=True)


def _steers(character: str) -> bool:
    category = unicodedata.category(character)
    return category in ("Cc", "Cs", "Zl", "Zp") or character in _DIRECTION_CONTROLS
