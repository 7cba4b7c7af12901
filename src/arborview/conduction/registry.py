"""The conduction models by name."""

from typing import cast

from arborview.conduction.cable.models import CableModel, HodgkinHuxley, Myelinated
from arborview.conduction.interface import Model
from arborview.conduction.rules.models import Maxsim
from arborview.errors import ArborviewError

MODELS: dict[str, type[Model]] = {model.name: model for model in (Maxsim, HodgkinHuxley, Myelinated)}
USUAL_MODEL, USUAL_VOLTAGE_MODEL = Maxsim, HodgkinHuxley
VOLTAGE_MODEL_NAMES = " or ".join(name for name, model in MODELS.items() if model.has_voltage)


def as_cable(model: Model, purpose: str = "") -> CableModel:
    """For whatever needs voltages."""
    if not model.has_voltage:
        raise ArborviewError(f"{model.title} has no voltages{purpose}; use the model {VOLTAGE_MODEL_NAMES}")
    return cast(CableModel, model)
