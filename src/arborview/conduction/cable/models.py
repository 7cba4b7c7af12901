"""The cable models."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from arborview.conduction.cable.parameters import CableParameters, cable_option
from arborview.conduction.interface import Model, Progress
from arborview.options import documented

if TYPE_CHECKING:
    from arborview.arrays import Floats
    from arborview.conduction.spike_times import SpikeTimes
    from arborview.conduction.starts import Starts
    from arborview.morphology.arbor import Morphology


class CableModel(CableParameters, Model):
    has_voltage = True
    spike_span_ms: ClassVar[tuple[float, float]] = (0.5, 1.5)
    """How long before and after its arrival a spike shows in the voltage."""

    def conduct(
        self, morphology: "Morphology", diameter_um: "Floats", starts: "Starts", progress: Progress | None
    ) -> "list[SpikeTimes]":
        from arborview.conduction.cable.conduct import conduct

        return conduct(self, morphology, diameter_um, starts, progress)

    def velocity_um_per_ms(self, diameter_um: "Floats") -> "Floats":
        from arborview.conduction.cable.travelling import uniform_velocity_um_per_ms

        return uniform_velocity_um_per_ms(self, diameter_um)


@documented()
@dataclass(frozen=True, kw_only=True)
class HodgkinHuxley(CableModel):
    """Manor, Koch and Segev's unmyelinated axon. A spike arrives when it peaks."""

    name, title = "hh", "Hodgkin–Huxley"


@documented()
@dataclass(frozen=True, kw_only=True)
class Myelinated(CableModel):
    """Foubert et al.'s stand-in for myelin. A spike arrives when it rises through `threshold_mv`.

    Where the diameter d exceeds `myelin_above_um`, the cable has the diameter d² / `myelin_above_um` and the
    capacitance `myelin_cm_uf_per_cm2`. Varicosities are bare.
    The temperature is calibrated to give the paper's 7.14 m/s for each µm.
    """

    name, title = "myelinated", "Myelinated"
    arrives_at_peak, spike_span_ms = False, (0.05, 0.35)

    temperature_c: float = 33.3
    g_na_ms_per_cm2: float = 250.0
    g_leak_ms_per_cm2: float = 0.166
    e_na_mv: float = 71.5
    e_k_mv: float = -89.1
    e_leak_mv: float = -60.0
    ri_ohm_cm: float = 123.0
    step_ms: float = 0.001
    compartments_per_lambda: float = 30.0
    myelin_cm_uf_per_cm2: float = cable_option(
        0.15, "Myelin Cm", "The capacitance under myelin.", (0.001, 100)
    )
    myelin_above_um: float = cable_option(
        0.28, "Myelin above", "The diameter above which there is myelin.", (0.01, 100)
    )

    @property
    def capacitances_uf_per_cm2(self) -> tuple[float, ...]:
        return (self.cm_uf_per_cm2, self.myelin_cm_uf_per_cm2)

    def electrical(self, diameter_um: "Floats") -> "tuple[Floats, Floats]":
        import numpy as np

        sheathed = diameter_um > self.myelin_above_um
        return (
            np.where(sheathed, diameter_um**2 / self.myelin_above_um, diameter_um),
            np.where(sheathed, self.myelin_cm_uf_per_cm2, self.cm_uf_per_cm2),
        )
