"""A model, and all that can be asked of it."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from . import _arguments, _native
from ._arguments import (
    LoadOptions,
    MethodOptions,
    Names,
    SimulationOptions,
    SolveOptions,
    Statistic,
    Value,
    expression,
    fields,
    several,
)
from ._findings import Allocation, Cuts, Designs, Sensitivity
from ._messages import Language, MocaError, MocaWarning, told, warn
from ._results import Results
from ._waiting import Following, wait_for

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")
A = TypeVar("A")
MethodName = Literal["simulate", "solve"]


def load(
    path: str | PathLike[str], *more: str | PathLike[str], **options: Unpack[LoadOptions]
) -> Model:
    """Reads the files of a model, in any language that moca knows.

    Options: parser, options (those of the parser), net, duration, observers_only, plugins,
    time_unit, and language ("en" or "fr" for messages and reports; by default that of the locale).
    """
    language, given = loading("load", options)
    paths = [path, *more]
    return Model(told(lambda: _native.Model.load(paths, given, language.is_french)), language)


def loads(text: str, **options: Unpack[LoadOptions]) -> Model:
    """Reads the text of a model, with the options of `load`."""
    language, given = loading("loads", options)
    return Model(told(lambda: _native.Model.load_text(text, given, language.is_french)), language)


def loading(operation: str, options: LoadOptions) -> tuple[Language, dict[str, object]]:
    language = Language.named(options.pop("language", None))
    _arguments.refuse_others(language, operation, options, LoadOptions.__annotations__)
    return language, fields(language, **options)


class Model:
    """One net, as `load` or `loads` gives it.

    Its long operations take `progress`: True or False for a line on the standard error, which by
    default a terminal and a notebook have, or a function that is given each Progress.
    """

    interrupted: Any
    """What the last operation had found when Ctrl-C stopped it, if anything: Results after `simulate`."""

    def __init__(self, native: _native.Model, language: Language) -> None:
        self._native, self._language, self.interrupted = native, language, None

    @property
    def name(self) -> str:
        """The name of its net."""
        return self._native.name()

    @property
    def constants(self) -> list[str]:
        """The names of its constants."""
        return self._native.names("constant")

    @property
    def variables(self) -> list[str]:
        """The names of its variables."""
        return self._native.names("variable")

    @property
    def places(self) -> list[str]:
        """The names of its places. One with no name is `Pl` and its number."""
        return self._native.names("place")

    @property
    def transitions(self) -> list[str]:
        """The names of its transitions."""
        return self._native.names("transition")

    @property
    def observers(self) -> list[str]:
        """The names of its observers."""
        return self._native.names("observer")

    def set(
        self,
        name: str | Mapping[str, Value] | None = None,
        value: Value | None = None,
        /,
        **values: Value,
    ) -> None:
        """Changes constants, or initial values of variables and places. An error changes none.

        `set("LAMBDA", 2e-3)`, `set(LAMBDA=2e-3, MU="1 / 48")` or `set({"#Spares": 2})`.
        """
        first = {name: value} if isinstance(name, str) else {} if name is None else name
        given = [*first.items(), *values.items()]
        texts = [(key, expression(self._language, it)) for key, it in given]
        self._native = told(lambda: self._native.with_values(texts))

    def copy(self) -> Model:
        """A model that changes apart from this one. It costs next to nothing."""
        return copy.copy(self)

    def check(self) -> None:
        """Raises what would keep the net from running, and warns of its likely slips."""
        told(self._native.check)

    def simulate(
        self,
        stories: float | None = None,
        *,
        resume: Results | None = None,
        progress: Following = None,
        **options: Unpack[SimulationOptions],
    ) -> Results:
        """Simulates histories: by default as many as the model asks for, or 10,000.

        Options: seed, tries, accuracy, absolute_accuracy, quantiles (percentages), sequences,
        shard (K, N), max_loop, max_histo, threads. With `resume`, only the histories that those
        results lack are run.
        """
        return self._simulate({"stories": stories, **options}, resume, progress)

    def rare(
        self,
        state: str,
        stories: float | None = None,
        *,
        resume: Results | None = None,
        progress: Following = None,
        **options: Unpack[SimulationOptions],
    ) -> Results:
        """Estimates one observer whose state is too rare for `simulate`, with the same options."""
        return self._simulate({"stories": stories, **options, "rare": state}, resume, progress)

    def solve(
        self, states: Names = (), *, progress: Following = None, **options: Unpack[SolveOptions]
    ) -> Results:
        """Computes figures with their bounds: those of the observers `states`, or all.

        Options: precision, long_run, max_states, tries, seed, threads.
        """
        native, (_, given) = self._native, _arguments.method(self._language, "solve", options)
        method = True, given | fields(self._language, states=states)
        return self._wait(lambda watch: native.run(method, watch), Results, progress)

    def cuts(
        self,
        state: str,
        *,
        failures: Names | None = None,
        max_order: int | None = None,
        cutoff: float | None = None,
        top: int | None = None,
        progress: Following = None,
    ) -> Cuts:
        """Finds the minimal cut sets of an observer, and the importance of each failure."""
        native, language = self._native, self._language
        given = fields(language, failures=failures, max_order=max_order, cutoff=cutoff, top=top)
        return self._wait(lambda watch: native.cuts(state, given, watch), Cuts, progress)

    def vary(
        self,
        values: Mapping[str, Iterable[Value]],
        *,
        states: Names = (),
        statistic: Statistic | None = None,
        method: MethodName = "simulate",
        progress: Following = None,
        **options: Unpack[MethodOptions],
    ) -> Designs:
        """Compares a design for each choice of values: `vary({"SPARES": [1, 2, 3]}, stories=1e5)`.

        The options are those of `simulate`, or with `method="solve"` of `solve`.
        """
        native, language = self._native, self._language
        texts = [
            (key, [expression(language, it) for it in several(own)]) for key, own in values.items()
        ]
        given = fields(language, states=states, statistic=statistic)
        how = _arguments.method(language, method, options)
        return self._wait(lambda watch: native.vary(texts, given, how, watch), Designs, progress)

    def allocate(
        self,
        name: str,
        least: float,
        most: float,
        goal: str,
        *,
        statistic: Statistic | None = None,
        time: float | str | None = None,
        method: MethodName = "simulate",
        progress: Following = None,
        **options: Unpack[MethodOptions],
    ) -> Allocation:
        """Finds the values that meet a goal: `allocate("INTERVAL", 730, 20000, "PFDavg < 1e-3")`."""
        native, given = self._native, fields(self._language, statistic=statistic, time=time)
        span, how = (name, least, most), _arguments.method(self._language, method, options)
        return self._wait(
            lambda watch: native.allocate(span, goal, given, how, watch), Allocation, progress
        )

    def sensitivity(
        self,
        state: str,
        *,
        statistic: Statistic | None = None,
        time: float | str | None = None,
        step: float | None = None,
        constants: Names | None = None,
        failures: Names | None = None,
        method: MethodName = "simulate",
        progress: Following = None,
        **options: Unpack[MethodOptions],
    ) -> Sensitivity:
        """Ranks the real constants and the failures by their effect on an observer."""
        native, language = self._native, self._language
        given = fields(language, statistic=statistic, time=time, step=step)
        given |= fields(language, constants=constants, failures=failures)
        how = _arguments.method(language, method, options)
        return self._wait(
            lambda watch: native.sensitivity(state, given, how, watch), Sensitivity, progress
        )

    def explore(
        self,
        *,
        never: str | None = None,
        max_states: float | None = None,
        format: Literal["default", "json", "dot", "csv"] = "default",
        progress: Following = None,
    ) -> str:
        """Explores the states. If the condition `never` is not ruled out, it raises with what it found."""
        native, given = self._native, fields(self._language, never=never, max_states=max_states)
        text, violation = self._wait(
            lambda watch: native.explore(format, given, watch), lambda found, _: found, progress
        )
        if violation:
            raise MocaError(f"{violation[0]}\n\n{text}".rstrip(), violation[1])
        return text

    def load_bank(self, path: str | PathLike[str], *more: str | PathLike[str]) -> Results:
        """Reads banks that were saved from this net with the values that it now has, and merges them."""

        def read(path: str | PathLike[str]) -> Results:
            return Results(told(lambda: self._native.load_bank(path)), self._language)

        results = read(path)
        for file in more:
            other = read(file)
            try:
                results = results.merge(other)
            except MocaError as error:
                # Saved banks are all called `def`: only the file tells them apart.
                note = self._language.say(f'on merging "{file}"', f'en fusionnant "{file}"')
                raise MocaError(f"{error}\n  = {note}") from None
        return results

    def __repr__(self) -> str:
        return f"<moca.Model {self.name}>"

    def __deepcopy__(self, memo: object) -> Model:
        return self.copy()

    def _simulate(
        self, options: Mapping[str, object], earlier: Results | None, progress: Following
    ) -> Results:
        native, method = self._native, _arguments.method(self._language, "simulate", options)

        def work(watch: _native.Watch) -> tuple[_native.Results, list[str]]:
            if earlier is None:
                return native.run(method, watch)
            return native.resume(earlier._native, method[1], watch)

        return self._wait(work, Results, progress)

    def _wait(
        self,
        work: Callable[[_native.Watch], tuple[T, list[str]]],
        answer: Callable[[T, Language], A],
        progress: Following,
    ) -> A:
        def keep(done: tuple[T, list[str]]) -> None:
            self.interrupted = answer(done[0], self._language)
            # Under a filter that turns warnings into errors, one must not take the place of Ctrl-C.
            with contextlib.suppress(MocaWarning):
                warn(done[1])

        self.interrupted = None
        return answer(told(lambda: wait_for(work, progress, keep)), self._language)
