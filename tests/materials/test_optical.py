"""Indices for light: the keys, the built-in fits, and files."""

import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.constants import C0


def section(**material):
    shapes = [{"type": "circle", "radius": 2, "material": "m"}]
    lossy = {"n": 1.5, "tan_delta": 1e-3, "delta_n": 0.01}
    return fs.Section(unit="um", shapes=shapes, materials={"m": material, "lossy": lossy})


def index(section, microns, at=0.0):
    """n - j k along x, y and z."""
    medium = section.layout().patches[0].medium
    return np.sqrt(medium.permittivity(C0 / microns * 1e6, np.array([at * 1e-6]))[:, 0])


def from_file(folder, text, **keys):
    (folder / "data").write_text(text, encoding="utf-8")
    return section(file=str(folder / "data"), **keys)


@pytest.mark.parametrize(
    ("name", "microns", "expected", "miss"),
    [
        # Rows of the tables in the refractiveindex.info database.
        ("silicon", 1.2, 3.5167, 6e-5),
        ("silicon", 1.55, 3.4757, 6e-5),
        ("silicon", 14, 3.4142, 6e-5),
        ("gold", 0.24797, 1.0941 - 1.5478j, 3e-4),
        ("gold", 6.1992, 5.0974 - 38.118j, 2e-3),
        ("silver", 0.24797, 0.44265 - 1.1737j, 3e-4),
        ("silver", 12.398, 17.485 - 76.626j, 5e-3),
        ("aluminium", 247.97, 472.20 - 523.02j, 2e-2),
        # As the literature of these guides quotes them.
        ("silicon_nitride", 1.55, 1.996, 1e-3),
        ("lithium_niobate", 1.55, [2.138, 2.211, 2.211], 1e-3),
        ("lithium_niobate_z_cut", 1.55, [2.211, 2.138, 2.211], 1e-3),
        ("germania_doped_silica", 1.55, 1.444 * 1.0036, 3e-4),
    ],
)
def test_built_in_fits(name, microns, expected, miss):
    assert np.abs(index(section(base=name), microns) - expected).max() < miss


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"n": [1, 2, 3], "k": [0, 0.1, 5]}, [1, 2 - 0.1j, 3 - 5j]),
        ({"n": 2, "k": 0.1}, 2 - 0.1j),
        ({"n": "2 - r / 10", "k": "-x / 100"}, 1.9 + 0.01j),
        ({"base": "fr4", "n": 2}, 2),
        ({"base": "soil", "n": 2}, 2),
        ({"base": "gold", "n": 0.5, "k": 10}, 0.5 - 10j),
        ({"base": "lossy", "n": 2}, 2 * np.sqrt(1 - 1e-3j)),
        ({"base": "lossy", "delta_n": "r / 50"}, 1.53 * np.sqrt(1 - 1e-3j)),
    ],
)
def test_the_index_is_as_stated(keys, expected):
    assert np.abs(index(section(**keys), 1.55, at=1) - expected).max() < 1e-12
    assert not section(**keys).layout().patches[0].medium.sigma


def test_changes_follow_the_base_in_light_and_leave_its_radio_value():
    doped, plain = section(base="silica", delta_n="0.01 * (1 - r)", k=1e-5), section(base="silica")
    for microns in (0.6, 1.6):
        assert index(doped, microns, 0.5) - index(plain, microns) == pytest.approx([0.005 - 1e-5j] * 3)
    assert index(doped, 1e4) == pytest.approx([3.8**0.5] * 3)
    assert index(section(base="silicon"), 1e4) ** 2 == pytest.approx([11.68 * (1 - 8e-4j)] * 3)
    graded = section(base="silica", germania="1 - r")
    assert index(graded, 1.3, 1) == pytest.approx(index(plain, 1.3))
    assert index(graded, 0.5893)[0] == pytest.approx(1.607, abs=2e-3)  # vitreous GeO2


@pytest.mark.parametrize(
    ("kind", "coefficients", "square"),
    [
        (1, "0.5 1 0.5 2 3", 1.5 + 4 / 3.75 - 8 / 5),
        (2, "0.5 1 0.5 0 4", 1.5 + 4 / 3.5),
        (3, "2 0.5 2 3 -2", 4.75),
        (4, "2 0.5 1 3 1 1 2 2 -1 0.25 3", 2 + 1 + 4 / 3.5 + 2),
        (4, "2 0.5 0 3 1", 2.5),
        (5, "1.5 0.4 -2", 1.6**2),
        (6, "0.1 2 4.25", 1.6**2),
        (7, "1 3.972 2 0.1 0.01 0.001", (2.624 + 2 / 3.972**2) ** 2),
        (8, "0.1 0.1 2 0.05", 4),
        (9, "2 1 2 3 1 5", 3),
    ],
)
def test_every_formula_of_a_page(tmp_path, kind, coefficients, square):
    page = (
        f"DATA:\n  - type: formula {kind}\n    wavelength_range: 1.9 2.1\n    coefficients: {coefficients}\n"
    )
    page += "  - type: tabulated k\n    data: |\n      1 0.1\n      3 0.3\n"
    assert index(from_file(tmp_path, page), 2) == pytest.approx([square**0.5 - 0.2j] * 3)


@pytest.mark.parametrize(
    "text",
    [
        "1,1.5,0.1\n2,1.7,0.3\n",
        "Film 7\n\nWavelength (nm);k;n\n2000;0,3;1,7\n1000;0,1;1,5\n",
        "wl,n\n1,1.5\n2,1.7\n\nwl,k\n0.5,0\n2.5,0.4\n",
        "# measured\nlambda [um]  n  k\n1 1.5 0.1\n2 1.7 3e-1\n",
        "# k rises, n too\n# wavelength (nm), k, n\n1000,0.1,1.5\n2000,0.3,1.7\n",
        "Refractive index of a film\n1 1.5 0.1\n2 1.7 0.3\n",
        "1000\t1.5\t0.1\n2000\t1.7\t0.3\n",
        "REFERENCES: none\nDATA:\n  - type: tabulated nk\n    data: |\n      1 1.5 0.1\n      2 1.7 0.3\n",
    ],
)
def test_tables_as_people_write_them(tmp_path, text):
    read = from_file(tmp_path, text)
    assert index(read, 1.5) == pytest.approx([1.6 - 0.2j] * 3)
    assert bool(read.warnings) == text.startswith("1000")
    assert "from 1 to 2 um" in read.layout().patches[0].medium.range_warning(C0 / 3e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "0 rows"),
        ("#REF!,1.5,0\n2,1.5,0\n", "line 1: '#REF!' is not a number"),
        ("1,1.5,0\n2,one,0\n", "line 2: 'one' is not a number"),
        ("1,1.5,0\n2,1.5\n", "line 2 has 2 values"),
        ("energy (eV),n,k\n1,1.5,0\n", "wavelength in nm or um"),
        ("wl,eps1,eps2\n1,1.5,0\n", "wavelength in nm or um"),
        ("DATA:\n  - type: tabulated n2\n", "no linear index"),
        ("DATA:\n  - type: tabulated k\n    data: 1 0\n", "no n"),
        ("DATA: [\n", "not valid YAML"),
        ("DATA: " + "[" * 999, "deep nesting"),
        pytest.param("1,1.5\n" * 10**6, "limit of 5 MB", id="large"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, words):
    with pytest.raises(fs.InputError, match=f"materials.m.file.*{words}"):
        from_file(tmp_path, text)


def test_a_changed_file_changes_the_fingerprint_that_studies_keep(tmp_path):
    prints = [from_file(tmp_path, f"1,{n}\n2,1.5\n").fingerprint() for n in (1.5, 1.6, 1.5)]
    assert prints[0] == prints[2] != prints[1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"eps_r": 2, "k": 1}, "needs an index"),
        ({"delta_n": 0.1}, "needs an index"),
        ({"n": 1.4, "germania": 0.1}, "dopes silica"),
        ({"base": "silica", "germania": 5}, "mole fraction"),
        ({"eps_r": [2, -2, 2]}, "differ in sign"),
        ({"eps_r": [[2, 1, 0], [0, 2, 0], [0, 0, 2]]}, "symmetric"),
        ({"eps_r": [[2, 3, 0], [3, 2, 0], [0, 0, 2]]}, "principal values"),
        ({"eps_r": [[2, 0], [0, 2]]}, "3 x 3"),
        ({"sellmeier": [{"B": [1], "C": [0]}] * 2}, "list of three"),
    ],
)
def test_bad_keys_are_refused(keys, words):
    with pytest.raises(fs.InputError, match=words):
        section(**keys)


@pytest.mark.parametrize(
    ("head", "per_metre"),
    [
        ("loss (dB/cm)", 10 * np.log(10)),
        ("Attenuation [dB/km]", 1e-4 * np.log(10)),
        ("loss_dB_per_m", 0.1 * np.log(10)),
        ("alpha (1/cm)", 100),
        ("α (cm⁻¹)", 100),
        ("absorption coefficient (m^-1)", 1),
        ("extinction (1/µm)", 1e6),
        ("alpha (Np/m)", 2),
        ("gain (/mm)", -1e3),
    ],
)
def test_a_loss_per_length_is_the_decay_of_power(tmp_path, head, per_metre):
    read = from_file(tmp_path, f"wavelength (nm),n,{head}\n1000,2,0.01\n2000,2,0.01\n")
    assert -4 * np.pi * index(read, 1.3)[0].imag / 1.3e-6 == pytest.approx(0.01 * per_metre)
    assert bool(read.warnings) == (per_metre < 0)


@pytest.mark.parametrize("head", ["loss", "loss (dB)", "loss (dB/100m)", "alpha (1e3/cm)", "loss (mdB/m)"])
def test_a_loss_of_no_clear_unit_is_refused(tmp_path, head):
    with pytest.raises(fs.InputError, match="unit of the column"):
        from_file(tmp_path, f"# wl,n,{head}\n1,2,3\n2,2,3\n").layout()


def test_blocks_in_different_units_are_refused(tmp_path):
    with pytest.raises(fs.InputError, match="line 4: its wavelengths are in um, and those above in nm"):
        from_file(tmp_path, "wl (nm),n\n400,1.47\n800,1.45\nwl (um),n\n1,1.45\n2,1.44\n").layout()


@pytest.mark.parametrize("head", ["dn/dT", "loss (dB/cm)"])
def test_a_column_that_is_not_read_is_named(tmp_path, head):
    read = from_file(tmp_path, f"wl,n,k,{head}\n1,2,0.1,3\n2,2,0.1,3\n")
    assert index(read, 1.5)[0] == pytest.approx(2 - 0.1j)
    assert "not read" in read.warnings[0] and head in read.warnings[0]
