"""A check before large allocations, since Linux grants them and later kills the process without a word."""

from pathlib import Path

from arborview.errors import ArborviewError


def free_bytes() -> float:
    """What the machine and this process's control group can still give. Infinite where that is unknown."""
    free = float("inf")
    try:
        lines = Path("/proc/meminfo").read_text().splitlines()
        free = (
            sum(
                1024 * int(line.split()[1]) for line in lines if line.startswith(("MemAvailable", "SwapFree"))
            )
            or free
        )
        group = Path("/sys/fs/cgroup", Path("/proc/self/cgroup").read_text().rpartition("::/")[2].strip())
        for folder in (group, *group.parents):
            if (limit := (folder / "memory.max").read_text().strip()) != "max":
                # Cached files count as used, but give way.
                in_use = int((folder / "memory.stat").read_text().partition("anon ")[2].split()[0])
                free = min(free, int(limit) - in_use)
    except (OSError, ValueError, IndexError):
        pass
    return free


def require_memory(needed_bytes: float, what: str, advice: str) -> None:
    if needed_bytes > (free := free_bytes()):
        amounts = f"about {needed_bytes / 1e9:.2g} GB more memory, and {free / 1e9:.2g} GB is free"
        raise ArborviewError(f"{what} needs {amounts}; {advice}")
