"""Redraw the pictures of docs/gallery.md, kept small."""

import re
import tempfile
from pathlib import Path

from PIL import Image

import arborview as av

ROOT = Path(__file__).resolve().parents[1]

for name in re.findall(r"\]\(gallery/([^)]+)\)", (ROOT / "docs/gallery.md").read_text("utf-8")):
    picture = ROOT / "docs/gallery" / name
    picture.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scene = av.Scene.load(ROOT / "assets/gallery" / f"{picture.stem}.toml")
        scene.save_figure(Path(folder, "a.png"), size=(1120, 630), quality="best")
        with Image.open(Path(folder, "a.png")) as image:
            if picture.suffix == ".jpg":
                image.save(picture, quality=72, subsampling=0, optimize=True)
            else:
                image.quantize(256, dither=Image.Dither.NONE).save(picture, optimize=True)
