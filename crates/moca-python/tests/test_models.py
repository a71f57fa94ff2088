"""Loading and changing a model; its errors and warnings."""

import pickle
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy
import pytest
from conftest import COMMAND, EXAMPLES, PUMP, estimates

import moca

VALUES = """net Values {
    OPT: duration 1; const int N = 1; const float X = 1.5; const bool B = false; int v = 3;
    PL: Spares; ES: Sum = N + X / 2 + ite(B, 100, 0) + 1000 * #Spares + 10 * v TS: 3;
};"""
SLIP = "net N {\n  OPT: duration 1; const float LAMBDA = 1;\n  TR: T AM 1 1 LOI exp LAMDBA;\n};"


def test_names(pump: moca.Model) -> None:
    assert (pump.name, pump.constants, pump.observers) == ("Pump", ["LAMBDA", "MU"], ["Down"])
    assert (pump.places, pump.transitions) == (["Working", "Failed"], ["Failure", "Repair"])
    assert moca.loads(VALUES).variables == ["v"]


def test_set_takes_the_values_of_python_and_numpy() -> None:
    model = moca.loads(VALUES)
    other = model.copy()
    model.set("N", numpy.float64(2))
    model.set({"#Spares": "1 + 1"}, X=3.0, B=numpy.True_, v=numpy.int64(4))  # type: ignore[arg-type]
    with pytest.raises(moca.MocaError, match="`Y`"):
        model.set(N=7, Y=1)
    assert [it.solve().observer("Sum").mean for it in (model, other)] == pytest.approx(
        [2143.5, 31.75]
    )


def test_options_of_loading() -> None:
    options = "-target blackout(station) -duration 2000"
    model = moca.load(EXAMPLES / "station-blackout/blackout.fi", options=options)
    figure = model.simulate(1e5).observer("Unavailability", "probability")
    assert estimates(figure, 0.0031544)
    two = VALUES + VALUES.replace("Values", "Other")
    assert moca.loads(two, net="Other", duration=5).solve().observer("Sum").time == 5
    results = moca.load(PUMP, observers_only=True, time_unit="h").simulate(10)
    assert ({it.kind for it in results.figures}, results.to_dict()["time_unit"]) == ({"state"}, "h")


def test_a_plug_in() -> None:
    folder = EXAMPLES / "plug-in"
    subprocess.run([COMMAND, "headers", "include"], check=True)
    compiler = ["cc", "-shared", "-fPIC", "-Iinclude", "-o", "MocaAdd.so"]
    subprocess.run([*compiler, folder / "MocaAdd.c", "-lm"], check=True)
    results = moca.load(folder / "offshore.mok", plugins="MocaAdd.so").simulate()
    assert estimates(results.place("Crates", "final_marking"), 18)


@pytest.mark.parametrize("locale", ["C", "fr_FR.UTF-8"])
def test_an_error_is_that_of_the_command(locale: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("LC_ALL", locale)
    Path("slip.net").write_text(SLIP)
    with pytest.raises(moca.MocaError) as raised:
        moca.load("slip.net")
    printed = subprocess.run([COMMAND, "run", "slip.net"], capture_output=True, encoding="utf-8")
    # A pool of processes hands errors over this way.
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error) == printed.stderr.rstrip()
    assert str(error).startswith("error" if locale == "C" else "erreur")
    assert (error.file, error.line, error.column) == ("slip.net", 3, 24)


def test_a_fault_of_a_history_has_its_place() -> None:
    model = moca.loads(
        "net N { OPT: duration 9; TR: Go AM 1 1 LOI drc 1; AI: #1 = 1;\nES: Ratio = int(1 / #1); };"
    )
    with pytest.raises(moca.MocaError, match="seed 7 story 1") as raised:
        model.simulate(5, seed=7)
    assert raised.value.line == 2


def test_a_warning_comes_once_from_the_line_of_the_caller() -> None:
    with pytest.warns(moca.MocaWarning, match="-duration") as caught:
        tree = moca.loads("top := (a & b); law a constant 0.5; law b constant 0.5;")
    assert [it.filename for it in caught] == [__file__]
    tree.simulate(10)


def test_a_figure_that_cannot_be_trusted_says_so(pump: moca.Model) -> None:
    pump.set(LAMBDA=1e-12)
    with pytest.warns(moca.MocaWarning, match=r"`Down`, probability, t = 8760: < 0\.03"):
        figure = pump.simulate(100).observer("Down", "probability")
    assert (figure.mean, figure.ci90) == (0, 0)
    assert figure.remark


REFUSALS: list[tuple[Callable[[moca.Model], object], str]] = [
    (lambda _: moca.load("missing.net"), "missing.net"),
    (lambda _: moca.load(PUMP, plugins=Path("missing.so")), "missing.so"),
    (lambda _: moca.load(PUMP, duration=-1), "above 0"),
    (lambda _: moca.load(PUMP, language="fr").set(MUU=1), "vouliez-vous dire `MU`"),
    (lambda _: moca.loads(VALUES + VALUES.replace("Values", "Other")), "choose one with `net`"),
    (lambda it: it.set(MU=float("nan")), "nan"),
    (lambda it: it.simulate(0), "above 0"),
    (lambda it: it.simulate(2.5), "whole number"),
    (lambda it: it.simulate(seed=float("inf")), "seed"),
    (lambda it: it.simulate(shard=(0, 2)), "no shard 0"),
    (lambda it: it.simulate(quantiles=[90, 10]), "increasing order"),
    (lambda it: it.rare("Dawn"), "did you mean `Down`"),
    (lambda it: it.solve(seed=1), "only for `tries`"),
    (lambda it: it.solve(threads=10**6), "at most"),
    (lambda it: it.vary({"MU": []}), "no value"),
    (lambda it: it.vary({}), "nothing is varied"),
    (lambda it: it.vary({"MU": [1, 2]}, accuracy=0.1), "single run"),
    (lambda it: it.allocate("MU", 2, 1, "Down < 0.1"), "to a larger one"),
    (lambda it: it.solve().observer("Dawn"), "they have Down"),
    (lambda it: it.solve().observer("Down"), "probability, mean_value"),
    (lambda it: it.solve().observer("Down", "entries"), "no statistic `entries`"),
    (lambda it: it.solve().observer("Down", 2, 50), "its times are 48, 8760"),
    (lambda it: it.solve().render("pdf"), "no format `pdf`"),
    (lambda it: it.solve().render("xlsx"), "use `write"),
    (lambda it: it.solve().write("results.doc"), "name a `format`"),
]


@pytest.mark.parametrize(("call", "words"), REFUSALS, ids=[it[1] for it in REFUSALS])
def test_refusals(pump: moca.Model, call: Callable[[moca.Model], object], words: str) -> None:
    with pytest.raises(moca.MocaError, match=words):
        call(pump)


def test_no_option_is_ignored(pump: moca.Model) -> None:
    with pytest.raises(TypeError, match="`simulate` takes no `sead`"):
        pump.simulate(sead=1)  # type: ignore[call-arg]
    with pytest.raises(TypeError, match="`solve` takes no `stories`"):
        pump.vary({"MU": [1, 2]}, method="solve", stories=10)
    with pytest.raises(TypeError, match="`seed`"):
        pump.simulate(seed="one")  # type: ignore[arg-type]
