"""What cells remember of the circuit that they were chosen from."""

from collections.abc import Mapping
from dataclasses import dataclass

from arborview.arrays import Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class SonataCircuit:
    config: str
    """The one that was given, which may be a simulation's."""
    files: tuple[str, ...]
    """All that was read, but for the cells' own files."""
    node_ids: Mapping[str, Ints]
    """Of every population, so that a node that was not chosen can be told from one that does not exist."""
    simulated: tuple[str, ...]
    """The populations that are not just inputs."""
