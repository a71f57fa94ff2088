"""Turns the arguments of a call into the fields that the native module reads."""

import numbers
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, get_args

from ._messages import Language

StatisticName: TypeAlias = Literal[
    "time_in_state", "probability", "value", "entries", "mean_value", "first_entry", "interval_mean"
]
Statistic: TypeAlias = StatisticName | int
Value: TypeAlias = bool | float | str
Names: TypeAlias = str | Iterable[str]

COUNTS = {"stories", "tries", "max_loop", "max_histo", "max_states", "max_order", "top"}


class LoadOptions(TypedDict, total=False):
    """How to read a model."""

    parser: str
    options: str
    net: str
    duration: float
    observers_only: bool
    plugins: Any
    time_unit: str
    language: Literal["en", "fr"]


class SharedOptions(TypedDict, total=False):
    """What both methods take."""

    seed: float
    tries: float
    threads: int


class SimulationOptions(SharedOptions, total=False):
    """The parameters of a simulation, but for its number of histories."""

    accuracy: float
    absolute_accuracy: float
    quantiles: float | Iterable[float]
    sequences: Names
    shard: tuple[int, int]
    max_loop: float
    max_histo: float


class SolveOptions(SharedOptions, total=False):
    """The parameters of an exact method, but for its observers."""

    precision: float
    long_run: bool
    max_states: float


class MethodOptions(SimulationOptions, SolveOptions, total=False):
    """The parameters of the method that measures each variant."""

    stories: float
    rare: str


def refuse_others(
    language: Language, operation: str, options: Iterable[str], known: Iterable[str]
) -> None:
    """Raises TypeError for an option that `operation` would ignore."""
    known = sorted(known)
    for name in options:
        if name not in known:
            raise TypeError(
                language.say(
                    f"`{operation}` takes no `{name}`; its options are {', '.join(known)}",
                    f"`{operation}` ne prend pas `{name}` ; ses options sont {', '.join(known)}",
                )
            )


def fields(language: Language, /, **given: Any) -> dict[str, object]:
    """The arguments that are not None, in the types that the native module takes."""

    def field(name: str, value: Any) -> object:
        if name in COUNTS:
            return count(language, name, value)
        if name in ("states", "sequences", "quantiles", "plugins"):
            return several(value)
        if name in ("constants", "failures"):
            return ", ".join(several(value))
        if name == "statistic":
            return statistic_name(language, value)
        return str(value) if name == "time" else tuple(value) if name == "shard" else value

    return {name: field(name, value) for name, value in given.items() if value is not None}


def method(
    language: Language, name: str, options: Mapping[str, object]
) -> tuple[bool, dict[str, object]]:
    """Whether the method `name` is the exact one, and its fields."""
    known = {
        "simulate": [*SimulationOptions.__annotations__, "stories", "rare"],
        "solve": [*SolveOptions.__annotations__],
    }
    if name not in known:
        raise language.error(
            f'`method` is "simulate" or "solve": not {name!r}',
            f'`method` vaut "simulate" ou "solve" : et non {name!r}',
        )
    refuse_others(language, name, options, known[name])
    return name == "solve", fields(language, **options)


def several(value: Any) -> list[Any]:
    """A list of the items of `value`, or of `value` alone."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def count(language: Language, name: str, value: Any) -> int:
    """Engineers write a million as 1e6."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and 1 <= value < 2**64 and value == int(value)):
        raise language.error(
            f"`{name}` is a whole number above 0, such as 5000 or 1e6: not {value!r}",
            f"`{name}` est un nombre entier supérieur à 0, comme 5000 ou 1e6 : et non {value!r}",
        )
    return int(value)


def statistic_name(language: Language, statistic: Statistic) -> str:
    """The name of a statistic that is given by its name or by its type."""
    names: tuple[str, ...] = get_args(StatisticName)
    for number, name in enumerate(names, 1):
        if statistic in (number, name):
            return name
    raise language.error(
        f"a statistic is a type from 1 to 7, or one of {', '.join(names)}: not {statistic!r}",
        f"une statistique est un type de 1 à 7, ou l'un de {', '.join(names)} : et non {statistic!r}",
    )


def expression(language: Language, value: Any) -> str:
    """A value as Moca text."""
    # The scalars of NumPy, of which its Booleans are no kind of number.
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, numbers.Real):
        # A row of a table turns its integers into reals.
        return repr(float(value)).removesuffix(".0")
    raise TypeError(
        language.say(
            f"a value is a number, a Boolean or the text of an expression: not {value!r}",
            f"une valeur est un nombre, un booléen ou le texte d'une expression : et non {value!r}",
        )
    )


def composed(name: str) -> str:
    """A name as a net holds it."""
    return unicodedata.normalize("NFC", name)
