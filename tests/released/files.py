"""What a release's section files mean, and the studies whose points it saved."""

import json

import numpy as np

import fieldsolver as fs

TOL = 1e-4  # of the solves that show a file's meaning

# A line, a guide whose points hold its modes' fields, and a section whose key hashes a drawing.
STUDIES = {
    "coax.toml": ({"d": [0.8, 1.0]}, "static.circuits.core.Z0", {}),
    "wr90.toml": ({"b": [9.0, 10.0]}, "points.0.modes.0.n_eff", {"frequency": "10GHz"}),
    "drawing.toml": ({"eps_r": [2.0, 3.0]}, "static.circuits.core.Z0", {"tol": TOL}),
}


def reading(path):
    """All that the file says, and a result that depends on its shapes, units and materials."""
    section = fs.load(path)
    if path.name == "wr90.toml":
        result = fs.solve_cutoffs(section, 2, tol=TOL).cutoff
    elif path.name == "step-fibre.toml":
        result = fs.solve_cutoffs(section, 3, tol=TOL).cutoff
    elif path.name.startswith("light-"):
        result = fs.solve_modes(section, section.suggested_frequency, count=1, tol=TOL).n_eff
    elif path.name.startswith("wave-"):
        line = fs.solve_line(section, section.suggested_frequency, tol=TOL)
        result = [line.R, 2 * np.pi * section.suggested_frequency * line.L]
    else:
        result = fs.solve_line(section, tol=TOL).static.C
    found = {"data": section.to_dict(), "parameters": dict(section.parameters)}
    return json.loads(json.dumps(found | {"result": np.ravel(result).tolist()}))


def losses(released, current, at=""):
    """The places at which `current` lacks or alters something of `released`."""
    if isinstance(released, dict) and isinstance(current, dict):
        pairs = [(key, item, current.get(key)) for key, item in released.items()]
    elif isinstance(released, list) and isinstance(current, list) and len(released) == len(current):
        pairs = [(place, *items) for place, items in enumerate(zip(released, current, strict=True))]
    else:
        return [] if released == current else [f"{at}: {released!r} became {current!r}"]
    return [loss for key, old, new in pairs for loss in losses(old, new, f"{at}.{key}")]


def run_study(sections, name, points):
    parameters, quantity, options = STUDIES[name]
    return fs.sweep(fs.load(sections / name), parameters, quantity, save=points, workers=1, **options)
