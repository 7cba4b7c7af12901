"""Run every benchmark, and write its method and results into docs/performance.md."""

import argparse
import ast
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"

CAT_AXON = "oi15rpy4-1.CNG.swc"
# From 2 to 200 mm long.
REAL_AXONS = [
    *("mpg141208_B_idA.asc", "LLC7B-1.CNG.swc", "C010398B-P2.CNG.swc", "bio_neuron-001.asc", "cell3.asc"),
    *("L5TPC.asc", "C040600B3_-_Clone_7.asc", CAT_AXON, "L395_ROT.xml", "AA1543.ccfv3.json", "AA0245.swc"),
]
# Each script's title, and the public files that it is published with.
BENCHMARKS = {
    "drawing": ("Drawing", [CAT_AXON, "v_e_moto1.CNG.swc"]),
    "profiling": ("The profile", [CAT_AXON, "v_e_moto1.CNG.swc"]),
    "styles": ("Styles", [CAT_AXON, "cell3.asc", "v_e_moto1.CNG.swc"]),
    "routes": ("The two routes", [CAT_AXON, "v_e_moto1.CNG.swc", "AA0245.swc"]),
    "filming": ("Movies", [CAT_AXON]),
    "circuits": (
        "Circuits",
        ["300_cells/config.json", "bio_14cells/config.all_compartments.json", "5_cells_iclamp/config.json"],
    ),
    "scaling": ("Ten million segments, and spheres", [CAT_AXON]),
    "viewing": ("The window", [CAT_AXON]),
    "cable": ("The cable solver", REAL_AXONS),
    "simulating": ("Maxsim's rule, and starting", [CAT_AXON]),
    "loading": ("Reading", [CAT_AXON, "AA0245.swc", "cell3.asc", "mpg141208_B_idA.asc"]),
    "analysing": ("Checks, edits and measures", [CAT_AXON]),
    "columns": ("Microcolumns", []),
    "growing": ("Growth", []),
    "cluster": ("Workers", []),
}
LIBRARIES = ("vispy", "numpy", "numba", "pyvista", "vtk", "navis", "octarine3d", "neuron", "arbor", "morphio")


def machine() -> str:
    from arborview.render.context import driver

    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return (
        f"- {os.cpu_count()} cores of {model[1] if model else platform.processor()}, {platform.system()}\n"
        f"- OpenGL {driver().version}, drawn by {driver().renderer}\n"
        f"- Python {platform.python_version()}, {libraries}"
    )


def measured(name: str, data: Path | None, fallback: Path | None) -> str:
    title, wanted = BENCHMARKS[name]
    files = [path for file in wanted for path in sorted(data.rglob(file))[:1]] if data else []
    if fallback is not None and CAT_AXON in wanted:
        files = [fallback]
    arguments = [*files, *["forest"] * (name in ("drawing", "profiling", "styles") and bool(files))]
    print(f"{title}…", file=sys.stderr)
    script = HERE / f"{name}.py"
    # Modules that are compiled afresh at each start would count against the first image.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    run = subprocess.run(
        [sys.executable, script, *arguments], stdout=subprocess.PIPE, text=True, env=environment, check=True
    )
    shown = (next(filter(Path(one).match, wanted), Path(one).name) for one in arguments)
    command = " ".join(["python", f"benchmarks/{name}.py", *shown])
    method = ast.get_docstring(ast.parse(script.read_text("utf-8")))
    return f"## {title}\n\n{method}\n\n`{command}`\n\n{run.stdout.strip()}"


def put(name: str, text: str) -> None:
    """Replace what stands between the two comments of this name."""
    opening, closing = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
    before, _, rest = PAGE.read_text("utf-8").partition(opening)
    PAGE.write_text(f"{before}{opening}{text}\n{closing}{rest.partition(closing)[2]}", "utf-8")
    print(text, end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"only some of: {', '.join(BENCHMARKS)}")
    parser.add_argument(
        "--data", type=Path, help="a folder that holds the public files; else synthetic cells"
    )
    parser.add_argument("--input", type=Path, help="one reconstruction to use in their place")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    put("machine", machine())
    for name in options.names or BENCHMARKS:
        put(name, measured(name, options.data, options.input))


if __name__ == "__main__":
    main()
