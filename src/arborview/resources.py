"""Where shaders and assets are: inside the package when installed, at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _folder(name: str) -> Path:
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def shader_source(*names: str, **defines: int) -> str:
    """The named GLSL files, joined in order under the given #defines."""
    header = [f"#define {name} {int(value)}" for name, value in defines.items()]
    return "\n".join([*header, *((_folder("shaders") / name).read_text(encoding="utf-8") for name in names)])


def shader_files() -> list[Path]:
    return sorted(path for path in _folder("shaders").iterdir() if not path.name.startswith("."))


def example_axons() -> list[Path]:
    return sorted((_folder("assets") / "axons").glob("*.asc"))


def dendrite_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_folder("assets") / "dendrites").glob("*.toml"))}


def real_motoneuron_curves() -> Path:
    return _folder("assets") / "dendrites" / "real_motoneurons.csv"
