"""The errors that a user can cause, and can cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class DsdmError(Exception):
    """Base of every error that is reported to the user without a traceback.

    Each of `problems` is one sentence that names a place and its cure.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(DsdmError):
    """A file or a value cannot be used as it stands."""


class UnstableModelError(DsdmError):
    """Part of the building is free to move, so no equilibrium exists."""


class EngineError(DsdmError):
    """An analysis engine could not be loaded, or died."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The cure for a word that is not among `choices`: the nearest one, or the whole list."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f'write "{by_folded[nearest[0]]}" if that is what you meant'
    return "use one of " + ", ".join(f'"{choice}"' for choice in by_folded.values())
