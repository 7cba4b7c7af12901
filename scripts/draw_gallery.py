"""Redraw the pictures of docs/gallery.md, or those named, kept small. The README shows the first."""

import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

import arborview as av

ROOT = Path(__file__).resolve().parents[1]
SIZE, README_SIZE = (1120, 630), (1440, 780)

for name in sys.argv[1:] or re.findall(
    r"\]\(gallery/([^)]+)\)", (ROOT / "docs/gallery.md").read_text("utf-8")
):
    picture = ROOT / "docs/gallery" / name
    picture.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scene = av.Scene.load(ROOT / "assets/gallery" / f"{picture.stem}.toml")
        size = README_SIZE if picture.stem == "cover" else SIZE
        scene.save_figure(Path(folder, "a.png"), size=size, quality="best")
        with Image.open(Path(folder, "a.png")) as image:
            if picture.suffix == ".jpg":
                image.save(picture, quality=70, subsampling=0, optimize=True)
            else:
                image.quantize(256, dither=Image.Dither.NONE).save(picture, optimize=True)
