"""The statistics of cat callosal axons, from Table 1 of Foubert et al."""

from dataclasses import dataclass

ARCHITECTURES = ("simple", "parallel", "serial", "mixed")
TRUNK_LENGTH_UM = (4000.0, 14_000.0)
TERMINAL_DIAMETER_UM = (0.15, 0.4)
MOST_TUFTS = 8


@dataclass(frozen=True)
class Rearing:
    architecture_counts: tuple[int, int, int, int]
    diameters_um: tuple[float, ...]
    """The trunk, then orders 1 to 5."""
    trunk_diameter_sd_um: float
    lengths_um: tuple[float, ...]
    """Orders 1 to 5."""
    terminals: tuple[float, float]
    """Mean and standard deviation."""
    boutons: float


REARINGS = {
    "normal": Rearing(
        (2, 7, 2, 4), (1.2, 0.8, 0.7, 0.5, 0.5, 0.4), 0.3, (1599, 433, 253, 132, 79), (125, 88), 307
    ),
    "deprived": Rearing(
        (2, 3, 1, 4), (1.7, 1.1, 0.8, 0.6, 0.5, 0.4), 0.5, (2895, 752, 356, 484, 233), (171, 166), 604
    ),
}
