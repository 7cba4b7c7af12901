"""The parameters of a cable, with Hodgkin and Huxley's values."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from arborview.options import Options, option

if TYPE_CHECKING:
    from arborview.arrays import Floats

VARICOSITIES = {"none": "None", "markers": "At the file's boutons", "regular": "At regular gaps"}


def cable_option(
    default: Any, label: str, help: str, limits: Any = None, flag: str = "", **details: Any
) -> Any:
    """Limits are wide enough for any axon, and narrow enough to catch a value in the wrong unit.

    Labels are symbols, so errors use the `help` where that is a noun.
    """
    noun = help[0].lower() + help[1:-1] if help.startswith("The ") else ""
    return option(default, label, help, limits=limits, flag=flag, noun=noun, group="Cable models", **details)


_swelling = partial(cable_option, needs=("varicosities", ("markers", "regular")))
_regular = partial(cable_option, needs=("varicosities", ("regular",)))


@dataclass(frozen=True, kw_only=True)
class CableParameters(Options):
    arrives_at_peak: ClassVar[bool] = True

    temperature_c: float = cable_option(20.0, "Temperature", "It sets the gates' rates.", (-10, 60))
    q10: float = cable_option(3.0, "Q10", "Speeds the gates up for 10 °C above 6.3.", (1, 10))
    g_na_ms_per_cm2: float = cable_option(120.0, "gNa", "The sodium conductance.", (1, 1e5), "--gna")
    g_k_ms_per_cm2: float = cable_option(36.0, "gK", "The potassium conductance.", (0, 1e5), "--gk")
    g_leak_ms_per_cm2: float = cable_option(0.3, "gLeak", "The leak conductance.", (0, 1e3), "--gl")
    e_na_mv: float = cable_option(50.0, "ENa", "The sodium reversal potential.", (0, 150), "--ena")
    e_k_mv: float = cable_option(-77.0, "EK", "The potassium reversal potential.", (-150, -20), "--ek")
    e_leak_mv: float = cable_option(-54.4011, "ELeak", "The leak reversal potential.", (-150, 150), "--el")
    ri_ohm_cm: float = cable_option(100.0, "Ri", "The axial resistivity.", (1, 1e4))
    cm_uf_per_cm2: float = cable_option(1.0, "Cm", "The membrane capacitance.", (0.01, 100))
    threshold_mv: float = cable_option(-40.0, "Threshold", "A spike must cross this.", (-100, 50))
    step_ms: float = cable_option(0.01, "Time step", "The time step.", (1e-4, 0.1), "--dt")
    compartments_per_lambda: float = cable_option(
        15.0, "Compartments/λ", "Compartments in a length constant.", (2, 1000), "--per-lambda", metavar="N"
    )
    varicosities: str = cable_option(
        "none", "Varicosities", "Model boutons as cylinders that swell the axon.", choices=VARICOSITIES
    )
    varicosity_diameter_um: float = _swelling(1.6, "Diameter", "The diameter of a varicosity.", (0.01, 100))
    varicosity_length_um: float = _swelling(1.6, "Length", "The length of a varicosity.", (0.1, 1000))
    varicosity_gap_um: float = _regular(4.0, "Gap", "The gap between regular varicosities.", (0, 1e6))
    varicosity_order: int = _regular(2, "From order", "The lowest order with regular varicosities.", (0, 1e6))
    varicosity_walls: bool = _swelling(False, "Varicosity walls", "Count the membrane on their flat ends.")

    @property
    def capacitances_uf_per_cm2(self) -> tuple[float, ...]:
        """Of each kind of membrane, the bare one first."""
        return (self.cm_uf_per_cm2,)

    def electrical(self, diameter_um: "Floats") -> "tuple[Floats, Floats]":
        """The diameter and the capacitance that stand for each traced diameter."""
        import numpy as np

        return diameter_um, np.full(len(diameter_um), self.cm_uf_per_cm2)
