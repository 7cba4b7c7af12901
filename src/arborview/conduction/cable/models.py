"""The parameters of the two cable models."""

from dataclasses import dataclass
from numbers import Real
from typing import ClassVar, Literal, get_args

from arborview.errors import ArborviewError, require_choice

Varicosities = Literal["none", "markers", "regular"]

# Wide enough for any axon, and narrow enough to catch a value in the wrong unit.
_LIMITS = {
    "temperature_c": ("the temperature", -10, 60, " °C"),
    "q10": ("Q10", 1, 10, ""),
    "g_na_ms_per_cm2": ("the sodium conductance", 1, 1e5, " mS/cm²"),
    "g_k_ms_per_cm2": ("the potassium conductance", 0, 1e5, " mS/cm²"),
    "g_leak_ms_per_cm2": ("the leak conductance", 0, 1e3, " mS/cm²"),
    "e_na_mv": ("the sodium reversal potential", 0, 150, " mV"),
    "e_k_mv": ("the potassium reversal potential", -150, -20, " mV"),
    "e_leak_mv": ("the leak reversal potential", -150, 150, " mV"),
    "ri_ohm_cm": ("the axial resistivity", 1, 1e4, " Ω·cm"),
    "cm_uf_per_cm2": ("the membrane capacitance", 0.01, 100, " µF/cm²"),
    "threshold_mv": ("the threshold", -100, 50, " mV"),
    "step_ms": ("the time step", 1e-4, 0.1, " ms"),
    "compartments_per_lambda": ("the number of compartments a length constant", 2, 1000, ""),
    "varicosity_diameter_um": ("a varicosity's diameter", 0.01, 100, " µm"),
    "varicosity_length_um": ("a varicosity's length", 0.1, 1000, " µm"),
    "varicosity_gap_um": ("the gap between varicosities", 0, 1e6, " µm"),
    "varicosity_order": ("the lowest order with varicosities", 0, 1e6, ""),
    "myelin_cm_uf_per_cm2": ("the capacitance under myelin", 0.001, 100, " µF/cm²"),
    "myelin_above_um": ("the diameter above which there is myelin", 0.01, 100, " µm"),
}


@dataclass(frozen=True, kw_only=True)
class CableModel:
    """What the two models share, with Hodgkin and Huxley's values."""

    arrives_at_peak: ClassVar[bool] = True

    temperature_c: float = 20.0
    q10: float = 3.0
    g_na_ms_per_cm2: float = 120.0
    g_k_ms_per_cm2: float = 36.0
    g_leak_ms_per_cm2: float = 0.3
    e_na_mv: float = 50.0
    e_k_mv: float = -77.0
    e_leak_mv: float = -54.4011
    ri_ohm_cm: float = 100.0
    cm_uf_per_cm2: float = 1.0
    threshold_mv: float = -40.0
    step_ms: float = 0.01
    compartments_per_lambda: float = 15.0
    varicosities: Varicosities = "none"
    varicosity_diameter_um: float = 1.6
    varicosity_length_um: float = 1.6
    varicosity_gap_um: float = 4.0
    varicosity_order: int = 2
    varicosity_walls: bool = False

    def __post_init__(self) -> None:
        require_choice("the varicosities", self.varicosities, get_args(Varicosities))
        for field, (name, low, high, unit) in _LIMITS.items():
            value = getattr(self, field, low)
            if not isinstance(value, Real) or not low <= float(value) <= high:
                raise ArborviewError(f"{name} must be from {low:g} to {high:g}{unit}, not {value}")

    @property
    def capacitances_uf_per_cm2(self) -> tuple[float, ...]:
        """Of each kind of membrane, the bare one first."""
        return (self.cm_uf_per_cm2,)


@dataclass(frozen=True, kw_only=True)
class HodgkinHuxley(CableModel):
    """Manor, Koch and Segev's unmyelinated axon. A spike arrives when it peaks.

    temperature_c, q10: the gates' rates are multiplied by `q10` for every 10 °C above 6.3 °C.
    g_*, e_*: the greatest conductances in mS/cm², and the reversal potentials. The rest follows from them.
    ri_ohm_cm, cm_uf_per_cm2: the axial resistivity and the membrane's capacitance.
    threshold_mv: a response that stays below this is no spike.
    step_ms, compartments_per_lambda: the steps in time and space.
    varicosities: cylinders that swell the axon: "none", at the file's boutons ("markers"), or "regular",
        with `varicosity_gap_um` between them, on branches of `varicosity_order` and up.
    varicosity_walls: count the membrane on the cylinders' flat ends.
    """


@dataclass(frozen=True, kw_only=True)
class Myelinated(CableModel):
    """Foubert et al.'s stand-in for myelin. A spike arrives when it rises through `threshold_mv`.

    Where the diameter d exceeds `myelin_above_um`, the cable has the diameter d² / `myelin_above_um` and the
    capacitance `myelin_cm_uf_per_cm2`. Varicosities are bare. The other fields are as in `HodgkinHuxley`.
    The temperature is calibrated to give the paper's 7.14 m/s for each µm.
    """

    arrives_at_peak: ClassVar[bool] = False

    temperature_c: float = 33.3
    g_na_ms_per_cm2: float = 250.0
    g_leak_ms_per_cm2: float = 0.166
    e_na_mv: float = 71.5
    e_k_mv: float = -89.1
    e_leak_mv: float = -60.0
    ri_ohm_cm: float = 123.0
    step_ms: float = 0.001
    compartments_per_lambda: float = 30.0
    myelin_cm_uf_per_cm2: float = 0.15
    myelin_above_um: float = 0.28

    @property
    def capacitances_uf_per_cm2(self) -> tuple[float, ...]:
        return (self.cm_uf_per_cm2, self.myelin_cm_uf_per_cm2)
