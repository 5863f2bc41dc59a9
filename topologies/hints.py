"""Suggestions for misspelt words."""

import difflib
from collections.abc import Iterable


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of an error message: "; did you mean 'x'?", or "" when no choice is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold()[:200], by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""
