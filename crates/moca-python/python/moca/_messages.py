"""Errors, warnings, and their language."""

import inspect
import locale
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from . import _native

T = TypeVar("T")


class MocaError(Exception):
    """An error, worded as the `moca` command words it.

    `file`, `line` and `column` are its place, or None. Both numbers start from 1.
    """

    __module__ = "moca"
    file: str | None
    line: int | None
    column: int | None

    def __init__(self, message: str, place: tuple[str, int, int] | None = None) -> None:
        super().__init__(message)
        self.file, self.line, self.column = place or (None, None, None)


class MocaWarning(UserWarning):
    """A warning, worded as the `moca` command words it."""

    __module__ = "moca"


@dataclass(frozen=True)
class Language:
    """English or French."""

    is_french: bool

    @staticmethod
    def named(name: str | None) -> "Language":
        """`en` or `fr`; with no name, French if the locale is."""
        if name is None:
            settings = [os.environ.get(it) for it in ("LC_ALL", "LC_MESSAGES", "LANG")]
            setting = next(filter(None, settings), None) or locale.setlocale(locale.LC_CTYPE)
            return Language(setting.lower().startswith("fr"))
        if name not in ("en", "fr"):
            raise Language.named(None).error(
                f'`language` is "en" or "fr": not {name!r}',
                f'`language` vaut "en" ou "fr" : et non {name!r}',
            )
        return Language(name == "fr")

    def say(self, english: str, french: str) -> str:
        return french if self.is_french else english

    def error(self, english: str, french: str) -> MocaError:
        return MocaError(self.say(f"error: {english}", f"erreur : {french}"))


def warn(texts: Iterable[str]) -> None:
    """Issues each warning from the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for text in texts:
        # Python writes a heading of its own.
        message = text.removeprefix("warning: ").removeprefix("avertissement : ").rstrip()
        warnings.warn(message, MocaWarning, stacklevel=level)


def told(operation: Callable[[], tuple[T, list[str]]]) -> T:
    """The value of a native operation, whose error is raised and whose warnings are issued."""
    try:
        value, texts = operation()
    except _native.Refusal as refusal:
        raise MocaError(*refusal.args) from None
    warn(texts)
    return value
