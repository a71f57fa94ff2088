import sysconfig
from pathlib import Path

import pytest

import moca

REPOSITORY = Path(__file__).parents[3]
EXAMPLES = REPOSITORY / "examples"
PUMP = EXAMPLES / "repairable-pump.mok"
COMMAND = Path(sysconfig.get_path("scripts")) / "moca"


@pytest.fixture(autouse=True)
def surroundings(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pump() -> moca.Model:
    return moca.load(PUMP)


def estimates(figure: moca.Figure, answer: float) -> bool:
    """Whether it is within 4.5 standard errors of `answer`, with an interval that tells something."""
    return abs(figure.mean - answer) < 4.5 * figure.ci90 / 1.64 < answer / 2
