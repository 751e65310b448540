"""Draw the pictures of gallery.md: `python docs/gallery.py [NAME ...]`."""

import sys
from functools import cache
from pathlib import Path
from typing import Any

import fieldsolver as fs

FOLDER = Path(__file__).with_name("gallery")


@cache
def line(name: str, frequency: str | None = None) -> Any:
    return fs.solve_line(fs.load(name), frequency)


@cache
def modes(
    name: str,
    frequency: str | None = None,
    count: int | None = None,
    near: float | None = None,
    bend_radius: str | None = None,
    diameter: float | None = None,
) -> Any:
    section, tol = fs.load(name), 1e-4 if near else None
    section = section.with_parameters(D=diameter) if diameter else section
    frequency = frequency or section.suggested_frequency
    return fs.solve_modes(section, frequency, count=count, near=near, tol=tol, bend_radius=bend_radius)


PICTURES: dict[str, tuple[Any, tuple, dict]] = {
    "star-quad.webp": (line, ("star-quad",), {}),
    "phantom.webp": (line, ("star-quad",), {"drive": "phantom", "quantity": "potential"}),
    "capacitances.webp": (line, ("star-quad",), {"picture": "capacitances"}),
    "current.webp": (line, ("star-quad", "100kHz"), {}),
    "microstrip.webp": (line, ("microstrip",), {}),
    "coax.webp": (line, ("coax",), {"picture": "3d"}),
    "te10.webp": (modes, ("wr90",), {}),
    "te10-walls.webp": (modes, ("wr90",), {"picture": "3d"}),
    "te10.gif": (modes, ("wr90",), {"quantity": "Hz"}),
    "dispersion.webp": (modes, ("wr90", "6GHz:18GHz:49"), {}),
    "atlas.webp": (modes, ("circular-guide", "26GHz", 12), {"picture": "atlas"}),
    "te01.webp": (modes, ("circular-guide", "26GHz", 12), {"mode": "TE01"}),
    "tm11.webp": (modes, ("circular-guide", "26GHz", 12), {"mode": "TM11"}),
    "step-fibre.webp": (modes, ("step-fibre",), {}),
    "graded-fibre.webp": (modes, ("graded-fibre", None, 6), {"picture": "atlas", "quantity": "power"}),
    "strip-guide.webp": (modes, ("strip-guide", None, 1), {"quantity": "Ex", "lines": "E"}),
    "helix.webp": (modes, ("helix-guide", "12GHz", 6, 0.86), {"picture": "atlas"}),
    "bend-bare.webp": (modes, ("circular-guide", "12GHz", 3, 0.861, "10m", 60), {"picture": "atlas"}),
    "bend-lined.webp": (modes, ("lined-guide", "12GHz", 3, 0.864, "10m"), {"picture": "atlas"}),
    "bend-helix.webp": (modes, ("helix-guide", "12GHz", 1, 0.8614, "10m"), {}),
    "bend-fibre.webp": (
        modes,
        ("step-fibre", None, 1, None, "8mm"),
        {"db": True, "lines": (), "frame": (-16, 14, -15, 15)},
    ),
}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or PICTURES:
        solve, arguments, options = PICTURES[name]
        if name.endswith(".gif"):
            solve(*arguments).plot(FOLDER / name, **options)
        else:  # WebP keeps the repository small
            figure = solve(*arguments).plot(**options)
            figure.savefig(FOLDER / name, dpi=130, pil_kwargs={"quality": 82, "method": 6})
        print(name, flush=True)
