"""Processor time of Table 3 against numpy and a k-d tree, of building and contacts by size, and of a fit."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import arborview as av
from arborview.columns.parameters import BLOCK_SIDE_UM, FIELD_UM, ROW_HEIGHT, THICKNESS_UM
from arborview.reproduce.cruz import table_3

SECTIONS = 500
NEURONS = (100_000, 1_000_000, 10_000_000)
TISSUE = av.columns.Parameters()
NEURONS_PER_UM3 = len(av.columns.build(box_um=1000)) / 1e9


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least processor time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def plain_block(step: int, random: np.random.Generator) -> np.ndarray:
    """The whole block with a margin, as the paper describes it."""
    across, along = TISSUE.column_spacing_um, TISSUE.neuron_spacing_um
    half = BLOCK_SIDE_UM / 2 + across
    places, rows, sites = (
        np.arange(-(n := int(half / pitch) + 1), n + 1) for pitch in (across, across * ROW_HEIGHT, along)
    )
    x = ((places[:, None] + rows % 2 / 2) * across).ravel()
    z = np.tile(rows * across * ROW_HEIGHT, len(places))
    cells = np.stack(np.broadcast_arrays(x[:, None], sites * along, z[:, None]), axis=-1)
    cells += random.uniform(-0.5, 0.5, 3) * (across, along, across * ROW_HEIGHT)
    scattered, lattice = np.empty((0, 3)), cells.reshape(-1, 3)
    if step >= 1:
        tree, wanted = KDTree(lattice), round((np.abs(lattice) < BLOCK_SIDE_UM / 2).all(axis=1).sum() / 4)
        while len(scattered) < wanted:
            tried = random.uniform(
                -BLOCK_SIDE_UM / 2, BLOCK_SIDE_UM / 2, (2 * (wanted - len(scattered)) + 50, 3)
            )
            free = np.isinf(tree.query(tried, distance_upper_bound=2 * TISSUE.radius_um)[0])
            scattered = np.concatenate([scattered, tried[free]])
            touching = KDTree(scattered).query_pairs(2 * TISSUE.radius_um, output_type="ndarray")
            scattered = np.delete(scattered, touching[:, 1], axis=0)[:wanted]
    if step >= 3:
        cells[..., 1] += random.uniform(0, along, (len(cells), 1))
    if step >= 4:
        walk = random.normal(0, TISSUE.spacing_sd_um, cells.shape[:2]).cumsum(axis=1)
        cells[..., 1] += walk - walk[:, [len(sites) // 2]]
    if step >= 5:
        cells[..., ::2] += random.uniform(-1, 1, (*cells.shape[:2], 2)) * TISSUE.neuron_jitter_um
    if step >= 6:
        cells[..., ::2] += random.uniform(-1, 1, (len(cells), 1, 2)) * TISSUE.column_jitter_um
    block = np.concatenate([cells.reshape(-1, 3), scattered])
    return block[random.random(len(block)) >= TISSUE.omitted_fraction] if step >= 2 else block


def plain_strength(step: int, random: np.random.Generator) -> float:
    """S, from the density map of the step's sections. The other measures would add next to no time."""
    weights, chance = np.zeros(75 * 225), 0.0
    for _ in range(SECTIONS):
        x, y, z = plain_block(step, random).T
        turn, tilt = random.uniform(0, 2 * np.pi), random.uniform(0, np.pi / 3)
        x, z = x * np.cos(turn) + z * np.sin(turn), z * np.cos(turn) - x * np.sin(turn)
        y, z = y * np.cos(tilt) - z * np.sin(tilt), y * np.sin(tilt) + z * np.cos(tilt)
        xy = np.column_stack([x, y])[
            (np.maximum(abs(x), abs(y)) < FIELD_UM / 2) & (abs(z) < THICKNESS_UM / 2)
        ]
        first, second = KDTree(xy / (60, 180)).query_pairs(1 - 1e-9, p=np.inf, output_type="ndarray").T
        offsets = np.abs(xy[first] - xy[second])
        bins = (offsets / 0.8).astype(int) @ (225, 1)
        weights += np.bincount(bins, 1 / (1 - offsets / FIELD_UM).prod(axis=1), len(weights))
        chance += len(xy) * (len(xy) - 1) / FIELD_UM**2
    return float((weights.reshape(75, 225) / (2 * 0.8**2 * chance))[:5, 15:50].mean())


def verdict(met: bool) -> str:
    return "met" if met else "NOT MET"


def time_table_3() -> None:
    ours = table_3(0)
    ours_s, random, theirs = seconds(lambda: table_3(0), 3), np.random.default_rng(0), []
    plain_s = seconds(lambda: theirs.extend(plain_strength(step, random) for step in range(len(ours))))
    print("| Table 3, 3,500 sections | Seconds | S at steps 0 to 6 |\n|---|---|---|")
    print(f"| numpy and a k-d tree | {plain_s:.1f} | {' '.join(f'{s:.2f}' for s in theirs)} |")
    print(f"| Arborview | {ours_s:.2f} | {' '.join(f'{one.S:.2f}' for one in ours)} |")
    print(f"\n{plain_s / ours_s:.0f} times faster. Target: 5 times, {verdict(plain_s >= 5 * ours_s)}.\n")


def time_building() -> None:
    print("| Neurons built | Seconds | ns a neuron |\n|---|---|---|")
    each_ns = []
    for neurons in NEURONS:
        side_um = (neurons / NEURONS_PER_UM3) ** (1 / 3)
        took_s = seconds(lambda side_um=side_um: av.columns.build(box_um=side_um), 3)
        each_ns.append(1e9 * took_s / neurons)
        print(f"| {neurons:,} | {took_s:.3f} | {each_ns[-1]:.0f} |")
    growth = each_ns[-1] / each_ns[0]
    print(f"\nA neuron costs {growth:.2f} times as much in the largest block as in the smallest.")
    print(f"Target: linear, taken as under 1.5 times, {verdict(growth < 1.5)}.\n")


def time_contacts() -> None:
    spike = av.simulate(av.grow_axons(20, seed=0))
    centre_um = np.median(spike.morphology.boutons.xyz_um, axis=0)
    print("| Somata | Contacts within 20 µm | Seconds |\n|---|---|---|")
    for neurons in NEURONS[:2]:
        block = av.columns.build(box_um=(neurons / NEURONS_PER_UM3) ** (1 / 3))
        somata = replace(block, xyz_um=block.xyz_um + centre_um)
        took_s = seconds(lambda somata=somata: av.contacts(spike, somata, within_um=20), 3)
        print(f"| {len(somata):,} | {len(av.contacts(spike, somata, within_um=20)):,} | {took_s:.3f} |")


def time_fit(table: Path | None) -> None:
    other = replace(
        TISSUE, column_spacing_um=40, neuron_spacing_um=18, neuron_jitter_um=4, column_jitter_um=8
    )
    cells, fits = av.load_positions(table) if table else av.columns.sections(other), []
    took_s = seconds(lambda: fits.append(av.columns.fit(cells)))
    if fits[0].parameters is None:
        print(f"\nNo fit was timed. {fits[0].statement}")
    else:
        print(f"\nFitting {len(cells):,} cells took {took_s:.1f} s. Target: 60 s, {verdict(took_s <= 60)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path, help="the sections to fit; synthetic ones if none")
    table = parser.parse_args().table
    time_table_3()
    time_building()
    time_contacts()
    time_fit(table)


if __name__ == "__main__":
    main()
