"""The figures of one run."""

import difflib
import math
from collections.abc import Iterable
from functools import cached_property, partial
from os import PathLike
from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _native
from ._answer import Answer
from ._arguments import Statistic, composed, statistic_name
from ._messages import Language, told, warn

if TYPE_CHECKING:
    import pandas


class Figure(NamedTuple):
    """A row of the result table. What it lacks is NaN.

    `ci90` is half the width of the 90 % interval, or of the bounds of a computed figure.
    `remark` is None, unless that interval cannot be trusted: it then says why.
    """

    kind: str
    name: str
    statistic: str
    time: float
    before: bool
    mean: float
    std_dev: float
    ci90: float
    samples: int
    remark: str | None


class Results(Answer):
    """The statistics of a simulation, or the figures of an exact method."""

    def __init__(self, native: _native.Results, language: Language) -> None:
        super().__init__(native, language)
        self._native = native

    @property
    def stories(self) -> int:
        """The number of histories, in all parameter sets together."""
        return self._native.stories()

    @cached_property
    def figures(self) -> tuple[Figure, ...]:
        """Every row of the result table."""

        def real(value: float | None) -> float:
            return math.nan if value is None else value

        return tuple(
            Figure(*row[:5], real(row[5]), real(row[6]), real(row[7]), *row[8:])
            for row in self._native.figures()
        )

    def observer(
        self, name: str, statistic: Statistic | None = None, time: float | str | None = None
    ) -> Figure:
        """A statistic of an observer, which need not be named if it has only one.

        `time` is by default its last; `"8760-"` is just before 8760, and `math.inf` the long run.
        """
        return self._one(self.curve(name, statistic), time)

    def curve(self, name: str, statistic: Statistic | None = None) -> list[Figure]:
        """The same at each of its times, in order."""
        return self._series("state", name, self._statistic(name, statistic))

    def quantile(
        self,
        name: str,
        percent: float,
        statistic: Statistic | None = None,
        time: float | str | None = None,
    ) -> Figure:
        """As its `mean`, the value of an observer that `percent` % of the histories stay under."""
        prefix = f"{self._statistic(name, statistic)}_q"
        own = [it for it in self._named("state", name) if it.statistic.startswith(prefix)]
        series = [it for it in own if float(it.statistic.removeprefix(prefix)) == percent]
        if not series:
            raise self._language.error(
                f"there is no quantile at {percent} %: simulate with `quantiles=[{percent}]`",
                f"il n'y a pas de quantile à {percent} % : simulez avec `quantiles=[{percent}]`",
            )
        return self._one(series, time)

    def firings(self, transition: str) -> Figure:
        """The number of firings of a transition in a history."""
        return self._one(self._series("transition", transition, "firings"), None)

    def place(
        self,
        name: str,
        statistic: Literal["sojourn", "mean_marking", "final_marking"] = "sojourn",
        time: float | None = None,
    ) -> Figure:
        """A statistic of a place: by default, the time that it holds a token."""
        return self._one(self._series("place", name, statistic), time)

    def to_pandas(self) -> "pandas.DataFrame":
        """The result table, with a column for each field of a Figure."""
        return self._frame(Figure._fields, self.figures)

    def save(self, path: str | PathLike[str]) -> None:
        """Saves them as a bank. A file that holds other histories is kept under another name."""
        told(lambda: self._native.save(path))

    def merge(self, *others: "Results") -> "Results":
        """New results, with the histories of these and of others of the same net."""
        native = self._native
        for other in others:
            native = told(partial(native.merge, other._native))
        return Results(native, self._language)

    def __repr__(self) -> str:
        return f"<moca.Results: {len(self.figures)} figures, {self.stories} histories>"

    @cached_property
    def _by_name(self) -> dict[str, dict[str, list[Figure]]]:
        index: dict[str, dict[str, list[Figure]]] = {"state": {}, "place": {}, "transition": {}}
        for figure in self.figures:
            index[figure.kind].setdefault(figure.name, []).append(figure)
        return index

    def _named(self, kind: str, name: str) -> list[Figure]:
        known = self._by_name[kind]
        if composed(name) in known:
            return known[composed(name)]
        near = listed(difflib.get_close_matches(name, known) or known)
        english, french = ("observer", "observateur") if kind == "state" else (kind, kind)
        raise self._language.error(
            f"these results have no {english} `{name}`" + (near and f"; they have {near}"),
            f"{french} `{name}` : pas dans ces résultats" + (near and f", qui ont {near}"),
        )

    def _statistic(self, name: str, statistic: Statistic | None) -> str:
        if statistic is not None:
            return statistic_name(self._language, statistic)
        own = [it.statistic for it in self._named("state", name) if "_q" not in it.statistic]
        if len(set(own)) > 1:
            raise self._language.error(
                f"name one of the statistics of `{name}`: {listed(own)}",
                f"nommez l'une des statistiques de `{name}` : {listed(own)}",
            )
        return own[0]

    def _series(self, kind: str, name: str, statistic: str) -> list[Figure]:
        own = self._named(kind, name)
        if series := [it for it in own if it.statistic == statistic]:
            return series
        others = listed(it.statistic for it in own)
        raise self._language.error(
            f"`{name}` has no statistic `{statistic}`: it has {others}",
            f"`{name}` n'a pas de statistique `{statistic}` : il a {others}",
        )

    def _one(self, series: list[Figure], time: float | str | None) -> Figure:
        """The figure at `time`. Whoever takes it alone is warned if it cannot be trusted."""

        def written(figure: Figure) -> str:
            return f"{figure.time:.15g}{'-' * figure.before}"

        def is_wanted(figure: Figure) -> bool:
            if time is None:
                return math.isfinite(figure.time)
            number, before = float(str(time).removesuffix("-")), str(time).endswith("-")
            return figure.before == before and math.isclose(figure.time, number, rel_tol=1e-12)

        name, statistic = series[0].name, series[0].statistic
        figure = next(filter(is_wanted, reversed(series)), None)
        if figure is None:
            times = listed(map(written, series))
            raise self._language.error(
                f"`{name}` is not read at {time}: its times are {times}",
                f"`{name}` n'est pas lu à {time} : ses temps sont {times}",
            )
        remark = figure.remark
        if math.isnan(figure.mean):
            remark = self._language.say("no value", "aucune valeur")
        if remark:
            what = f"`{name}`, {statistic}, t = {written(figure)}"
            warn([self._language.say(f"{what}: {remark}", f"{what} : {remark}")])
        return figure


def listed(names: Iterable[str]) -> str:
    """The first few of the distinct `names`."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:12] + ["..."] * (len(distinct) > 12))
