"""Pixels as PNG and TIFF."""

from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Pixels

_DESCRIPTION_TAG = 270


def png_bytes(pixels: Pixels, opaque: bool) -> bytes:
    """Lightly compressed, for speed."""
    return _written("<bytes>", pixels, opaque, ".png", compress_level=2)


def write_image(path: Path, pixels: Pixels, opaque: bool, dpi: float, description: str) -> None:
    from PIL.PngImagePlugin import PngInfo

    if path.suffix.lower() == ".png":
        notes = PngInfo()
        notes.add_text("Software", "Arborview")
        notes.add_itxt("Description", description)
        _written(path, pixels, opaque, ".png", dpi=(dpi, dpi), pnginfo=notes)
    else:
        tags = {"software": "Arborview", "tiffinfo": {_DESCRIPTION_TAG: description.encode("utf-8")}}
        _written(path, pixels, opaque, ".tif", dpi=(dpi, dpi), compression="tiff_lzw", **tags)


def _written(target: Path | str, pixels: Pixels, opaque: bool, extension: str, **options: Any) -> Any:
    import imageio.v3 as imageio

    # Channel by channel, which numpy copies several times faster than a slice of three.
    channels = np.dstack([pixels[..., channel] for channel in range(3)]) if opaque else pixels
    return imageio.imwrite(target, channels, plugin="pillow", extension=extension, **options)
