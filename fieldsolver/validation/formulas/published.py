"""Published values, in SI, each with its source. Nothing here is computed but a change of units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from math import log, radians
from typing import Any, NamedTuple

__all__ = [
    "WorkedExample",
    "TableRow",
    "CableTable",
    "Benchmark",
    "BOOK",
    "DB_PER_KM",
    "CONDUCTIVITY",
    "EXAMPLE_1",
    "EXAMPLE_2",
    "EXAMPLE_3",
    "EXAMPLE_4",
    "TABLE_4_9",
    "TABLE_5_2",
    "RIBBON_CABLE",
    "L_SHAPED_GUIDE",
    "HADLEY_CORNER",
    "SIX_HOLE_FIBRE",
]

BOOK = "Grodnev and Shvartsman, Theory of guiding communication systems (1978)"
DB_PER_KM = log(10) / 20e3  # in Np/m

# Table 4.1, S/m. Its steel has mu_r = 100.
CONDUCTIVITY = {"copper": 57e6, "aluminium": 34.36e6, "steel": 7.23e6, "lead": 4.52e6}


@dataclass(frozen=True)
class WorkedExample:
    """The results as printed, and as the book's own formulas give them from the same inputs."""

    source: str
    inputs: Mapping[str, float]
    printed: Mapping[str, float]
    corrected: Mapping[str, float]
    note: str
    rounding: Mapping[str, float] = field(default_factory=dict)  # half a unit of each corrected last digit


class TableRow(NamedTuple):
    """Hz, Np/m, rad/m, and the size (ohm) and angle (rad, where given) of Zc."""

    frequency: float
    alpha: float
    beta: float
    impedance: float
    angle: float | None


@dataclass(frozen=True)
class CableTable:
    """A production cable. The book does not say whether the rows are measured or nominal."""

    source: str
    inputs: Mapping[str, float]
    rows: tuple[TableRow, ...]
    note: str


@dataclass(frozen=True)
class Benchmark:
    """A result from outside the book."""

    source: str
    inputs: Mapping[str, float]
    values: Mapping[str, Any]
    note: str


def _example(number: int, inputs: Mapping[str, float], note: str, **results: tuple) -> WorkedExample:
    """Each result is as printed; corrected, as text that keeps its digits; and any unit that is not SI."""
    printed, corrected, rounding = {}, {}, {}
    for name, (as_printed, digits, *other_unit) in results.items():
        unit = other_unit[0] if other_unit else 1
        printed[name], corrected[name] = as_printed * unit, float(digits) * unit
        rounding[name] = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent) * unit
    return WorkedExample(f"{BOOK}, example {number}", inputs, printed, corrected, note, rounding)


def _rows(*printed: tuple[float, float, float, float, float | None]) -> tuple[TableRow, ...]:
    """Convert from Hz, dB/km, rad/km, ohm and degrees."""
    return tuple(
        TableRow(
            frequency=frequency,
            alpha=alpha * DB_PER_KM,
            beta=beta / 1e3,
            impedance=size,
            angle=None if angle is None else radians(angle),
        )
        for frequency, alpha, beta, size, angle in printed
    )


EXAMPLE_1 = _example(
    1,
    {
        "frequency": 300e3,
        "inner_radius": 0.6e-3,
        "outer_radius": 2.2e-3,
        "sigma": 57e6,
        "eps_r": 1.2,
        "tan_delta": 0.5e-4,
    },
    "A copper coax by the high-frequency formulas. With kr only 7, the exact R is 8 % higher.",
    resistance=(48.5e-3, "48.66e-3"),
    inductance=(0.2858e-6, "0.2857e-6"),
    capacitance=(51.3e-12, "51.38e-12"),
    conductance=(4.84e-9, "4.843e-9"),
    alpha=(2.82, "2.836", DB_PER_KM),
    impedance=(74.7, "74.56"),
    beta=(7.08e-3, "7.222e-3"),
    phase_velocity=(2.63e8, "2.61e8"),
)

EXAMPLE_2 = _example(
    2,
    {"radius": 25e-3, "sigma": 57e6, "frequency_over_cutoff": 4, "repeater_gain_db": 43.5},
    "TE01 in a copper tube. The printed loss takes the surface resistance at fc/4 instead of 4 fc.",
    cutoff=(7.3e9, "7.3130e9"),
    cutoff_wavelength=(41e-3, "40.995e-3"),
    alpha=(0.678, "2.6795", DB_PER_KM),
    span=(64e3, "16.2e3"),
    phase_velocity=(3.14e8, "3.0962e8"),
    group_velocity=(2.88e8, "2.9027e8"),
    impedance=(393, "389.09"),
)

EXAMPLE_3 = _example(
    3,
    {
        "wavelength": 1.1e-6,
        "radius": 2.6e-6,
        "cladding_radius": 30e-6,
        "n_core": 1.53,
        "n_cladding": 1.48,
        "core_tan_delta": 1e-10,
        "cladding_tan_delta": 1e-8,
    },
    "A step fibre, which really has 20 modes. The cutoff is that of HE12; the losses are of bulk glass.",
    index_step=(0.03, "0.03268"),
    mode_count=(15, "16.9"),
    cutoff=(1.9e14, "1.8126e14"),
    cutoff_wavelength_in_core=(1.03e-6, "1.0810e-6"),
    core_alpha=(3.75, "3.795", DB_PER_KM),
    cladding_alpha=(365, "367.1", DB_PER_KM),
    core_impedance=(247, "246.2"),
    cladding_impedance=(256, "254.5"),
    core_velocity=(1.96e8, "1.959e8"),
    cladding_velocity=(2.02e8, "2.026e8"),
)

EXAMPLE_4 = _example(
    4,
    {
        "frequency": 1e9,
        "inner_radius": 0.1375e-3,
        "outer_radius": 0.425e-3,
        "eps_r": 2,
        "tan_delta": 3e-6,
        "inner_surface_resistance": 4.6e-7,
        "outer_surface_resistance": 7.0e-6,
    },
    "Niobium in lead at 4.2 K, with Rs scaled as f^2 from 10 GHz. The printed loss is from an empirical fit.",
    resistance=(3.13e-3, "3.154e-3"),
    inductance=(0.225e-6, "0.2257e-6"),
    capacitance=(98e-12, "98.6e-12"),
    conductance=(1.84e-6, "1.859e-6"),
    alpha=(0.5, "0.672", DB_PER_KM),
    impedance=(48, "47.84"),
    beta=(29.2, "29.64"),
    phase_velocity=(2.15e8, "2.12e8"),
)

TABLE_4_9 = CableTable(
    f"{BOOK}, Table 4.9: the 2.6/9.4 mm coax of KMB-4 and KMB-8/6",
    {"inner_radius": 1.3e-3, "outer_radius": 4.7e-3, "sigma": 57e6, "eps_r": 1.1, "tan_delta": 0.5e-4},
    _rows(
        (0.01e6, 0.326, 0.25, 80.5, -6.33),
        (0.03e6, 0.457, 0.71, 78.5, -3.83),
        (0.06e6, 0.596, 1.38, 77.5, -3.0),
        (0.1e6, 0.800, 2.31, 76.8, -2.33),
        (0.3e6, 1.353, 6.8, 75.7, -1.33),
        (0.5e6, 1.755, 11.4, 75.4, -1.0),
        (1e6, 2.477, 22.6, 75.0, -0.67),
        (2e6, 3.499, 45.0, 74.7, None),
        (3e6, 4.286, 67.5, 74.6, None),
        (5e6, 5.538, 111.2, 74.5, None),
        (8e6, 7.017, 179.4, 74.4, None),
        (10e6, 7.856, 224.1, 74.3, None),
        (12e6, 8.616, 269.0, 74.3, None),
        (14e6, 9.318, 314.0, 74.3, None),
        (16e6, 9.974, 357.0, 74.3, None),
        (18e6, 10.584, 403.0, 74.3, None),
        (20e6, 11.169, 448.0, 74.2, None),
        (22e6, 11.727, 493.0, 74.2, None),
        (24e6, 12.262, 538.0, 74.2, None),
        (25e6, 12.521, 560.0, 74.2, None),
    ),
    "No wall is given; 0.25 mm agrees within 3 % from 0.1 MHz. Alpha at 10 MHz is corrected from the "
    "printed 8.856 dB/km. Beta at 5 and 16 MHz is as printed, and is probably 112.2 and 359 rad/km.",
)

TABLE_5_2 = CableTable(
    f"{BOOK}, Table 5.2: a pair of the four-quad cable MKSA-4x4x1.2",
    {"radius": 0.6e-3, "sigma": 57e6, "alpha_tolerance": 0.043 * DB_PER_KM, "impedance_rtol": 0.05},
    _rows(
        (10e3, 0.739, 0.283, 190.0, -16.45),
        (20e3, 0.853, 0.540, 178.8, -10.70),
        (30e3, 0.956, 0.800, 175.6, -7.83),
        (40e3, 1.057, 1.06, 173.6, -6.50),
        (50e3, 1.153, 1.31, 172.4, -5.78),
        (60e3, 1.245, 1.57, 171.6, -5.20),
        (70e3, 1.335, 1.83, 170.8, -4.80),
        (80e3, 1.424, 2.09, 170.2, -4.50),
        (90e3, 1.508, 2.34, 169.7, -4.23),
        (100e3, 1.587, 2.60, 169.2, -4.00),
        (110e3, 1.663, 2.85, 168.8, -3.80),
        (150e3, 1.935, 3.88, 167.6, -3.25),
        (200e3, 2.225, 5.18, 166.7, -2.90),
        (250e3, 2.479, 6.45, 166.5, -2.70),
        (260e3, 2.527, 6.70, 166.4, -2.68),
        (300e3, 2.707, 7.75, 166.2, -2.56),
        (350e3, 2.915, 9.05, 166.2, -2.40),
        (400e3, 3.108, 10.32, 166.1, -2.23),
        (450e3, 3.288, 11.60, 166.05, -2.10),
        (500e3, 3.459, 12.85, 166.0, -1.95),
        (550e3, 3.621, 14.15, 165.9, -1.80),
    ),
    "Polystyrene insulation in an aluminium sheath. The spacing and the sheath's size are not given and must "
    "be fitted. From 200 kHz the angles are impossible for a passive line.",
)

RIBBON_CABLE = Benchmark(
    "Paul, Analysis of Multiconductor Transmission Lines (2007), 5.2.3, at second hand from OpenSEMBA/tulip",
    {"radius": 0.1905e-3, "coat_radius": 0.4445e-3, "spacing": 1.27e-3, "eps_r": 3.5},
    {
        "capacitance": ((37.432e-12, -18.716e-12), (-18.716e-12, 24.982e-12)),
        "inductance": ((0.7485e-6, 0.5077e-6), (0.5077e-6, 1.0154e-6)),
    },
    "Three coated wires in a row. An outer one is the ground; the matrices list the middle wire first.",
)

L_SHAPED_GUIDE = Benchmark(
    "Dauge's Maxwell benchmark and the L-shaped membrane, at second hand",
    {"side": 1.0},
    {
        "te_eigenvalues": (1.475621824, 3.534031367, 9.869604401, 9.869604401, 11.389479398),
        "tm_eigenvalues": (9.639723844,),
    },
    "Squared cutoff wavenumbers of a metal guide made of three squares of that side.",
)

HADLEY_CORNER = Benchmark(
    "Hadley, J. Lightwave Technol. 20 (2002), at second hand from femwell",
    {"wavelength": 1.5e-6, "box_side": 1e-6, "block_side": 0.5e-6, "eps_r": 2.25},
    {"n_eff": 1.27627404},
    "A block in the corner of an empty box with electric walls left and right, magnetic above and below. "
    "The stated uncertainty is 1e-8.",
)

SIX_HOLE_FIBRE = Benchmark(
    "White et al., JOSA B 19 (2002), at second hand",
    {"wavelength": 1.45e-6, "hole_radius": 2.5e-6, "pitch": 6.75e-6, "n_glass": 1.45},
    {"n_eff": 1.445395345 - 3.15e-8j},
    "The leaky fundamental mode of one hexagonal ring of air holes in unbounded glass. "
    "It is that of a multipole series cut at order 5: 1.1e-7 high in n_eff, and 1.4 % low in the loss.",
)
