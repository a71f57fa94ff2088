"""Progress, Ctrl-C and threads. The runs here would take days if nothing stopped them."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import moca


@pytest.fixture(autouse=True)
def heeds_ctrl_c() -> None:
    """A process that a script has started in the background ignores it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def ctrl_c_once_begun(progress: moca.Progress) -> None:
    """Python code that runs while the work does, which shows that the lock is released."""
    if progress.done > 10_000:
        signal.raise_signal(signal.SIGINT)


def is_idle() -> bool:
    workers = [it for it in threading.enumerate() if it.name == "moca"]
    for worker in workers:
        worker.join(60)
    return not any(it.is_alive() for it in workers)


def test_ctrl_c_stops_a_run_and_keeps_its_histories(pump: moca.Model) -> None:
    with pytest.warns(moca.MocaWarning, match="interrupt"), pytest.raises(KeyboardInterrupt):
        pump.simulate(1e12, seed=4, progress=ctrl_c_once_begun)
    assert is_idle()
    kept = pump.interrupted
    assert kept.stories > 0
    whole = pump.simulate(kept.stories + 100, resume=kept)
    again = pump.simulate(kept.stories + 100, seed=4)
    assert whole.firings("Repair").mean == pytest.approx(again.firings("Repair").mean, rel=1e-12)
    assert pump.interrupted is None


def test_ctrl_c_breaks_off_an_endless_history() -> None:
    model = moca.loads(
        "net N { OPT: duration 1e15; TR: Tick AM 1 1 AV 1 1 LOI exp 1; AI: #1 = 1; };"
    )
    with pytest.raises(KeyboardInterrupt):
        model.simulate(1, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert is_idle()


def test_an_error_of_the_callback_stops_a_comparison(pump: moca.Model) -> None:
    with pytest.raises(ZeroDivisionError):
        pump.vary({"MU": [1, 2]}, stories=1e11, progress=lambda _: 1 / 0)
    assert is_idle()


def test_progress(
    pump: moca.Model, capsys: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("moca._waiting.LINE_DELAY", 0)
    seen: list[moca.Progress] = []
    pump.simulate(1000, progress=seen.append)
    pump.simulate(1000)
    assert (seen[-1], capsys.readouterr().err) == ((1000, 1000, "histories"), "")
    pump.simulate(1000, progress=True)
    *_, line, wiped, end = capsys.readouterr().err.split("\r")
    assert line.endswith("#] 100 %  1000 / 1000 histories")
    assert (wiped, end) == (" " * len(line), "")


def test_threads_share_a_model(pump: moca.Model) -> None:
    def table(seed: int) -> str:
        return pump.simulate(1000, seed=seed, threads=1).render("csv")

    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(table, [1, 2, 3]))
    assert together == [table(seed) for seed in (1, 2, 3)]
    assert len(set(together)) == 3
