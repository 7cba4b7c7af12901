"""The rules: models that need only say how fast a segment of each diameter conducts."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from arborview.conduction.interface import Model, Progress
from arborview.options import documented, option

if TYPE_CHECKING:
    from arborview.arrays import Floats
    from arborview.conduction.spike_times import SpikeTimes
    from arborview.conduction.starts import Starts
    from arborview.morphology.arbor import Morphology

_M_PER_S_PER_UM_OF_FIBRE = 5.5


class Rule(Model):
    def conduct(
        self, morphology: "Morphology", diameter_um: "Floats", starts: "Starts", progress: Progress | None
    ) -> "list[SpikeTimes]":
        """A rule has no memory, so all the spikes of a train are alike."""
        first = self._first_spike(morphology, diameter_um, starts)
        return [first] + [
            replace(first, arrival_ms=first.arrival_ms + ms, segment_ms=first.segment_ms + ms, notices=())
            for ms in starts.train_ms[1:] - starts.train_ms[0]
        ]

    def _first_spike(self, morphology: "Morphology", diameter_um: "Floats", starts: "Starts") -> "SpikeTimes":
        from arborview.conduction.rules.propagation import propagate

        return propagate(morphology, self.velocity_um_per_ms(diameter_um), starts)


@documented()
@dataclass(frozen=True, kw_only=True)
class Maxsim(Rule):
    """Tettoni et al.'s rule: a segment of diameter d µm conducts at (5.5 / `g_ratio`)·d m/s."""

    name, title = "maxsim", "Maxsim's rule"

    g_ratio: float = option(
        0.77, "g-ratio", "Axon diameter over fibre diameter.", positive=True, limits=(0, 1), metavar="G"
    )
    node_delays: bool = option(
        False, "Node delays", "Add 0.06 (GR - 1) ms at each node, for a geometric ratio GR clamped to 0.5-2."
    )

    def velocity_um_per_ms(self, diameter_um: "Floats") -> "Floats":
        return 1000 * _M_PER_S_PER_UM_OF_FIBRE / self.g_ratio * diameter_um.astype(float, copy=False)

    def _first_spike(self, morphology: "Morphology", diameter_um: "Floats", starts: "Starts") -> "SpikeTimes":
        from arborview.conduction.rules.node_delays import propagate_with_node_delays

        if not self.node_delays:
            return super()._first_spike(morphology, diameter_um, starts)
        return propagate_with_node_delays(
            morphology, diameter_um, self.velocity_um_per_ms(diameter_um), starts
        )
