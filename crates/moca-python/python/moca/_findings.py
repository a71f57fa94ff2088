"""The answers that are not the figures of one run."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._answer import Answer

if TYPE_CHECKING:
    import pandas

IMPORTANCE = ("event", "probability", "birnbaum", "criticality", "diagnosis", "raw", "rrw")


class CutSet(NamedTuple):
    """A minimal cut set. It has a probability if its events are independent."""

    events: tuple[str, ...]
    probability: float | None


class Findings(Answer):
    """An answer whose figures are those of the format `json`."""

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()

    def __repr__(self) -> str:
        return f"<moca.{type(self).__name__}>"


class Cuts(Findings):
    """The minimal cut sets of a state."""

    @property
    def probability(self) -> float | None:
        """The probability of the state, where it can be had."""
        probability: float | None = self._data["probability"]
        return probability

    @property
    def count(self) -> int:
        """The number of cut sets, listed or not. It is exact up to 2**53."""
        return int(self._data["count"])

    @property
    def sets(self) -> list[CutSet]:
        """The likeliest cut sets, or with no probabilities the shortest."""
        return [CutSet(tuple(it["events"]), it["probability"]) for it in self._data["cut_sets"]]

    @property
    def importance(self) -> list[dict[str, Any]]:
        """For each `event`: `probability`, `birnbaum`, `criticality`, `diagnosis`, `raw` and `rrw`."""
        # JSON has no number for the infinite worth of an event that the state needs.
        rows = [it | {"rrw": it["rrw"] or float("inf")} for it in self._data["importance"]]
        return [{name: row[name] for name in IMPORTANCE} for row in rows]

    def to_pandas(self, table: Literal["sets", "importance"] = "sets") -> "pandas.DataFrame":
        """A row for each cut set that is listed, or for the importance of each event."""
        if table == "importance":
            return self._frame(IMPORTANCE, [list(it.values()) for it in self.importance])
        if table != "sets":
            raise self._language.error(
                f'`table` is "sets" or "importance": not {table!r}',
                f'`table` vaut "sets" ou "importance" : et non {table!r}',
            )
        rows = [(len(events), probability, events) for events, probability in self.sets]
        return self._frame(("order", "probability", "events"), rows)


class Variants(Findings):
    """What was found by measuring several variants of a net."""

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Its table. The member `values` of a row, if it has one, holds the names that were varied."""
        return [
            row | {"time": float(row["time"])} if "time" in row else dict(row)
            for row in self._data["results"]
        ]

    def to_pandas(self) -> "pandas.DataFrame":
        """Its table, with a first column for each name that was varied."""
        rows = [[*row.pop("values", {}).items(), *row.items()] for row in self.rows]
        columns = [name for name, _ in rows[0]] if rows else []
        return self._frame(columns, [[value for _, value in row] for row in rows])


class Designs(Variants):
    """Designs side by side. A statistic that ends in `_difference` is set against the first design."""


class Allocation(Variants):
    """The values that were tried, and which meet the goal."""

    @property
    def outcome(self) -> str:
        """`found`, `met_throughout`, `missed_throughout` or `open`."""
        return str(self._data["outcome"])

    @property
    def limits(self) -> list[dict[str, Any]]:
        """Where the goal stops being met: the `side`, the value that `meets` it, one that `misses` it."""
        return [dict(it) for it in self._data["limits"]]


class Sensitivity(Variants):
    """The effect of each constant and of each failure on one figure."""
