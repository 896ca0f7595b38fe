"""Exceptions and warnings."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of vertq's exceptions. Its text has the place and the cause."""


class QueryError(Error):
    """The query is not valid, or a value does not fit the type that it asks for."""


class InputError(Error):
    """An input cannot be read, or is not well-formed XML."""


class SemanticsError(Error):
    """The declared semantics are not valid, or the data contradicts them."""


class StoreError(Error):
    """A store is damaged, busy, too new, or cannot be written."""


class LimitError(Error):
    """The work needs more memory than there is, or passes a limit."""


class NoteWarning(UserWarning):
    """What the command prints as a note: rows dropped, files skipped, misspelt names."""


def warn(notes: Iterable[str]) -> None:
    """Warns at the line that called the function that calls this."""
    for note in notes:
        warnings.warn(note, NoteWarning, stacklevel=3)
