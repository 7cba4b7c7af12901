"""The conduction models by name."""

from arborview.conduction.cable.models import HodgkinHuxley, Myelinated
from arborview.conduction.rules.maxsim import Maxsim

Model = Maxsim | HodgkinHuxley | Myelinated

MODELS: dict[str, type[Model]] = {"maxsim": Maxsim, "hh": HodgkinHuxley, "myelinated": Myelinated}


def name_of(model: Model) -> str:
    return next(name for name, kind in MODELS.items() if isinstance(model, kind))
