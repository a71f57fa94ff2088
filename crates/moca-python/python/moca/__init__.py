"""Monte Carlo simulation of stochastic Petri nets, for reliability studies.

    model = moca.load("pump.net")
    results = model.simulate(stories=10_000, seed=1)
    results.observer("Down", "probability").mean

Parameters have the names, the meanings and the defaults of the options of the `moca` command.
"""

from ._findings import Allocation, Cuts, CutSet, Designs, Sensitivity
from ._messages import MocaError, MocaWarning
from ._model import Model, load, loads
from ._native import VERSION
from ._results import Figure, Results
from ._waiting import Progress

__version__ = VERSION
__all__ = [
    "Allocation",
    "CutSet",
    "Cuts",
    "Designs",
    "Figure",
    "MocaError",
    "MocaWarning",
    "Model",
    "Progress",
    "Results",
    "Sensitivity",
    "load",
    "loads",
]
