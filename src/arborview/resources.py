"""Where shaders and assets are: inside the package when installed, at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_folder(name: str) -> Path:
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def shader_files() -> list[Path]:
    return sorted(path for path in data_folder("shaders").iterdir() if not path.name.startswith("."))


def example_axons() -> list[Path]:
    return sorted((data_folder("assets") / "axons").glob("*.asc"))


def demo_scene() -> Path:
    return data_folder("assets") / "demo.toml"


def dendrite_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((data_folder("assets") / "dendrites").glob("*.toml"))}


def real_motoneuron_curves() -> Path:
    return data_folder("assets") / "dendrites" / "real_motoneurons.csv"
