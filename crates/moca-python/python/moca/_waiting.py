"""Waits for long work: shows its progress, and stops it on Ctrl-C."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple, TypeAlias, TypeVar

from . import _native

T = TypeVar("T")

PERIOD = 0.1
# A shorter run would only make the line flash.
LINE_DELAY = 0.5
# How long the histories under way may take to end, before they are broken off.
GRACE = 1.0
BAR_WIDTH = 30


class Progress(NamedTuple):
    """How far some work has come. `total` is None if it is not known, and `unit` is in the plural."""

    done: int
    total: int | None
    unit: str


Following: TypeAlias = bool | Callable[[Progress], object] | None


class Line:
    """A line of progress on the standard error."""

    def __init__(self) -> None:
        self.start, self.width = time.monotonic(), 0

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self.start < LINE_DELAY:
            return
        done, total, unit = progress
        text = f"{done} {unit}"
        if total:
            bar = "#" * (BAR_WIDTH * done // total)
            text = f"[{bar:{BAR_WIDTH}}] {100 * done // total:3} %  {done} / {total} {unit}"
        self.write(text)

    def write(self, text: str) -> None:
        if text or self.width:
            self.width = max(self.width, len(text))
            print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)


def is_watched() -> bool:
    """Whether the standard error is a notebook or a terminal."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def wait_for(
    work: Callable[[_native.Watch], T], progress: Following, keep: Callable[[T], object]
) -> T:
    """Runs `work` on another thread, since Python takes signals only on one that runs its code.

    If Ctrl-C or the callback raises, it stops the work, gives `keep` what was done, and raises too.
    """
    watch, outcome, line = _native.Watch(), Future[T](), Line()
    ended = threading.Event()

    def run() -> None:
        try:
            outcome.set_result(work(watch))
        except BaseException as error:
            outcome.set_exception(error)
        ended.set()

    is_shown = is_watched() if progress is None else progress
    show = progress if callable(progress) else line if is_shown else None
    threading.Thread(target=run, name="moca", daemon=True).start()
    try:
        is_over = False
        while not is_over:
            is_over = ended.wait(PERIOD)
            if show and (news := watch.progress()):
                show(Progress(*news))
    except BaseException:
        watch.stop()
        try:
            ended.wait(GRACE)
        finally:
            watch.stop()
        # In short waits, which a second Ctrl-C can end on Windows too.
        while not ended.wait(PERIOD):
            pass
        line.write("")
        if outcome.exception() is None:
            keep(outcome.result())
        raise
    line.write("")
    return outcome.result()
