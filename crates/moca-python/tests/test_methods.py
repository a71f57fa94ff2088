"""Each method against a closed form."""

import json
import math

import pytest
from conftest import EXAMPLES, estimates

import moca

LAMBDA, MU = 5e-4, 0.02
WEAR = """net Wear {
    OPT: duration 1000; const float RATE = 0.01;
    TR: Fail AM 1 1 AV 2 1 LOI exp RATE; AI: #1 = 1; ES: Up = #1 TS: 1;
};"""
# Two units that wear out, each with the probability 1 - exp(-(100 / 1e4)^2).
PAIR = """net Pair {
    OPT: duration 100; bool a; bool b;
    TR: A ?? !a !! a = true LOI web 1e4 * 0.886226925452758, 2;
    TR: B ?? !b !! b = true LOI web 1e4 * 0.886226925452758, 2;
    ES: Both = a & b TS: 2;
};"""
TREE = "top := (a | (b & c)); law a constant 0.01; law b constant 0.1; law c constant 0.2;"


def down(time: float, failure: float = LAMBDA, repair: float = MU) -> float:
    return failure / (failure + repair) * -math.expm1(-(failure + repair) * time)


def test_simulate(pump: moca.Model) -> None:
    results = pump.simulate(stories=2e4, seed=1)
    assert results.stories == results.observer("Down", 2).samples == 20_000
    assert estimates(results.observer("Down", "probability"), down(8760))
    assert estimates(results.observer("Down", "probability", 48), down(48))
    assert [it.time for it in results.curve("Down", "mean_value")] == [48, 8760]
    assert estimates(results.place("Failed"), 0.02425 * 8760)
    assert estimates(results.firings("Failure"), LAMBDA * (1 - 0.02425) * 8760)


def test_accuracy_stops_a_run(pump: moca.Model) -> None:
    figure = pump.simulate(accuracy=0.1).observer("Down", "probability")
    assert figure.ci90 <= 0.1 * figure.mean
    assert 10_000 < figure.samples < 100_000


def test_quantiles() -> None:
    results = moca.loads(WEAR).simulate(20_000, quantiles=[2.5, 50, 90])
    for percent in (2.5, 50, 90):
        assert estimates(results.quantile("Up", percent), -100 * math.log1p(-percent / 100))
    with pytest.raises(moca.MocaError, match=r"simulate with `quantiles=\[10\]`"):
        results.quantile("Up", 10)


def test_solve(pump: moca.Model) -> None:
    results = pump.solve("Down", precision=1e-9, long_run=True)
    for time, answer in [(48, down(48)), (None, down(8760)), (math.inf, LAMBDA / (LAMBDA + MU))]:
        figure = results.observer("Down", "probability", time)
        assert figure.mean == pytest.approx(answer, rel=1e-8)
        assert figure.ci90 < 1e-9


def test_a_time_just_before_a_test() -> None:
    results = moca.load(EXAMPLES / "safety-function-1oo2.mok").solve()
    assert results.observer("PFD", time="8760-").mean == pytest.approx(0.003845, abs=1e-6)
    assert results.observer("PFD", time=8760).mean == pytest.approx(0, abs=1e-12)


def test_rare() -> None:
    model = moca.loads(PAIR)
    first = model.rare("Both", 5000, seed=3)
    assert estimates(first.observer("Both"), math.expm1(-1e-4) ** 2)
    more = model.simulate(8000, resume=first).observer("Both")
    assert more.samples == 8000
    assert estimates(more, math.expm1(-1e-4) ** 2)


def test_cuts() -> None:
    tree = moca.loads(TREE, parser="Aralia", duration=1)
    cuts = tree.cuts(tree.observers[0])
    assert (cuts.count, [it.events for it in cuts.sets]) == (2, [("b", "c"), ("a",)])
    assert cuts.probability == pytest.approx(1 - 0.99 * 0.98)
    assert [it.probability for it in cuts.sets] == pytest.approx([0.02, 0.01])
    birnbaum = cuts.to_pandas("importance").set_index("event")["birnbaum"].to_dict()
    assert birnbaum == pytest.approx({"a": 0.98, "b": 0.99 * 0.2, "c": 0.99 * 0.1})
    assert list(cuts.to_pandas()["order"]) == [2, 1]
    assert tree.cuts(tree.observers[0], max_order=1).count == 1
    assert "<opsa-mef>" in cuts.render("openpsa")


def test_an_event_that_the_state_needs_has_an_infinite_worth() -> None:
    assert [it["rrw"] for it in moca.loads(PAIR).cuts("Both").importance] == [math.inf] * 2


def test_vary_by_solving(pump: moca.Model) -> None:
    pump.set(MU=1, LAMBDA=1e-3)
    designs = pump.vary({"MU": [0.02, "1.0 / 10"]}, statistic="probability", method="solve")
    table = designs.to_pandas().query("name == 'Down' and time == 8760")
    figures = table[table["statistic"] == "probability"]
    assert list(figures["MU"]) == [0.02, "1.0 / 10"]
    assert list(figures["mean"]) == pytest.approx([down(8760, 1e-3, it) for it in (0.02, 0.1)])
    assert list(designs.to_dict()["set"]) == ["LAMBDA"]


def test_vary_by_simulating(pump: moca.Model) -> None:
    rows = pump.vary({"MU": [0.02, 0.04]}, states="Down", stories=20_000, seed=2).rows
    (gain,) = [it for it in rows if (it["statistic"], it["time"]) == ("probability_difference", 48)]
    assert gain["values"] == {"MU": 0.04}
    assert abs(gain["mean"] - (down(48, repair=0.04) - down(48))) < 4.5 * gain["ci90"] / 1.64


def test_allocate(pump: moca.Model) -> None:
    found = pump.allocate("MU", 0.01, 0.1, "Down < 0.012", statistic=2, method="solve")
    (limit,) = found.limits
    assert (found.outcome, limit["side"]) == ("found", "smallest")
    assert limit["meets"] == pytest.approx(LAMBDA / 0.012 - LAMBDA, rel=1e-3)


def test_sensitivity() -> None:
    table = moca.loads(WEAR).sensitivity("Up", constants=["RATE"], method="solve").to_pandas()
    (elasticity,) = table.query("measure == 'elasticity'")["mean"]
    assert elasticity == pytest.approx(-1, abs=1e-3)


def test_explore(pump: moca.Model) -> None:
    assert json.loads(pump.explore(never="#Failed > 1", format="json"))["states"] == 2
    with pytest.raises(moca.MocaError, match=r"(?s)`Down` can hold.*Failure"):
        pump.explore(never="Down")
