"""arborview demo"""

from pathlib import Path
from typing import Annotated

import typer

import arborview as av
from arborview.cli.console import progress_bar
from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.picture import SCREEN_OUTPUT, SaveScene
from arborview.resources import demo_scene, example_axons
from arborview.scene.settings import Movie, Output

# As in the scene file.
_STAGGER_MS, _ARRIVAL_RANGE_MS = 0.3, (1.2, 1.95)
_TUFTS_UM, _BLOCK_UM, _CONTACT_UM = (-1900, -830, -60), (1500, 760, 1100), 24.0
_ARBORS_UM, _FIELD_UM = (-1080, -1300, 0), 3700
_OMITTED_SHARE, _UNLIT_STEP, _UNLIT_COLOR = 0.93, 10, "#2c3550"


def demo(
    screen: Annotated[Typed, Flags(Output, only=SCREEN_OUTPUT)],
    timing: Annotated[Typed, Flags(Movie, only=["frames"])],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path(
        "arborview-demo"
    ),
    save_scene: SaveScene = None,
) -> None:
    """Make a film of 1280x720, a figure and a table from three synthetic callosal axons."""
    from arborview.conduction.summary import summary

    axons = av.load(example_axons())
    spike = av.simulate(axons, stagger_ms=_STAGGER_MS)
    film = among_somata(av.Scene.load(demo_scene()), spike)
    movie, figure, table = output / "spike.mp4", output / "arrival.png", output / "arrival.csv"
    with progress_bar("Drawing") as progress:
        film.save_movie(movie, **screen, **timing, progress=progress)
    camera = av.Camera(projection="perspective", azimuth_deg=-35, center_um=_ARBORS_UM, field_um=_FIELD_UM)
    still = av.Scene(camera=camera).add(axons, activation=spike, color_range=(1.0, 2.25))
    still.save_figure(figure, **screen)
    spike.save_table(table)
    if save_scene is not None:
        film.save(save_scene)
    print(summary(spike))
    print(f"Wrote {movie}, {figure} and {table}")


def among_somata(scene: "av.Scene", spike: "av.Activation") -> "av.Scene":
    """Some that stay dark are a layer of their own, since muted ones are translucent and twice as slow."""
    import numpy as np

    block = av.columns.build(av.columns.Parameters(omitted_fraction=_OMITTED_SHARE), box_um=_BLOCK_UM, seed=1)
    xyz_um, diameter_um = block.xyz_um + _TUFTS_UM, 1.3 * block.diameter_um
    somata = av.Positions(xyz_um=xyz_um, diameter_um=diameter_um)
    is_lit = ~np.isnan(av.contacts(spike, somata, within_um=_CONTACT_UM).first_ms)
    dark = np.flatnonzero(~is_lit)[::_UNLIT_STEP]
    lit, unlit = (av.Positions(xyz_um=xyz_um[x], diameter_um=diameter_um[x]) for x in (is_lit, dark))
    scene.add(lit, name="somata near boutons", contact_um=_CONTACT_UM, color_range=_ARRIVAL_RANGE_MS)
    return scene.add(unlit, name="other somata", color=_UNLIT_COLOR, auto_style=False)
