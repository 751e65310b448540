"""R, L, G and C from a line's own modes."""

import numpy as np
import pytest
from exact_waves import plates, plates_wave
from sections import box, disc, gap, section, strip, tube

import fieldsolver as fs

PLATES = {"width": 2e-3, "slab": 1e-3, "gap": 0.5e-3, "eps_r": 10}


def coated_wires(scale=1.0, turn=1.0, **keys):
    """Two unlike wires in a pipe, one of them in a lossy coat."""
    return section(
        tube(3 * scale, 3.3 * scale, "pipe"),
        disc(-1.2 * scale * turn, 1.1 * scale, material="coat"),
        disc(-1.2 * scale * turn, 0.4 * scale, "a"),
        disc((1.3 + 0.4j) * scale * turn, 0.6 * scale, "b"),
        materials={"coat": {"eps_r": 6, "tan_delta": 0.01}},
        **keys,
    )


def test_beta_and_impedance_are_those_of_the_exact_wave():
    line = fs.solve_line(plates(**PLATES), [5e9, 20e9], full_wave=True, tol=1e-6)
    circuit = line.circuits["plate"]
    for row, frequency in enumerate(line.frequency):
        beta, impedance = plates_wave(frequency, **PLATES)
        assert circuit.beta[row] == pytest.approx(beta, rel=line.error[row])
        assert circuit.Z0[row] == pytest.approx(impedance, rel=line.error[row])
    assert line.error.max() < 1e-6 and not line.R.any() and not line.G.any()


def test_above_the_next_cutoff_the_line_keeps_its_own_mode():
    sizes = {"width": 0.2e-3, "slab": 0.5e-3, "gap": 0.5e-3, "eps_r": 10}
    line = fs.solve_line(plates(**sizes), [62e9, 66e9], full_wave=True)
    exact = [plates_wave(frequency, **sizes)[0] for frequency in line.frequency]
    assert line.circuits["plate"].beta == pytest.approx(exact, rel=1e-4)
    assert any("other modes" in warning for warning in line.warnings)


def test_a_sweep_is_interpolated_within_its_error():
    line = fs.solve_line(plates(**PLATES), "0:20GHz:41", full_wave=True)
    beta, impedance = np.transpose([plates_wave(f, **PLATES) for f in line.frequency[1:]])
    assert (np.abs(line.circuits["plate"].beta[1:] / beta - 1) <= line.error[1:]).all()
    assert (np.abs(line.circuits["plate"].Z0[1:] / impedance - 1) <= line.error[1:]).all()
    assert line.error.max() < 1e-4


def test_the_matrices_leave_the_static_ones_as_the_square_of_the_frequency():
    waves = fs.solve_line(coated_wires(), [0.5e9, 1e9], full_wave=True, tol=1e-7)
    low, high = (gap(inductance, waves.static.L) for inductance in waves.L)
    assert high / low == pytest.approx(4, rel=0.02)


def test_several_conductors_give_the_modes_and_stay_passive():
    line = fs.solve_line(coated_wires(), 8e9, full_wave=True)
    modes = fs.solve_modes(coated_wires(), 8e9, count=2)
    assert modes.labels == ("quasi-TEM-1", "quasi-TEM-2")
    assert line.gamma[0].imag == pytest.approx(modes.beta[0], rel=line.error[0])
    assert line.gamma[0].real == pytest.approx(modes.alpha[0], rel=1e-3)
    for matrix in (line.R[0], line.L[0], line.G[0], line.C[0]):
        assert gap(matrix, matrix.T) < 1e-12 and np.linalg.eigvalsh(matrix).min() > -1e-4 * matrix.max()


def test_scale_and_rotation_leave_l_and_c_alone():
    first = fs.solve_line(coated_wires(), 8e9, full_wave=True)
    second = fs.solve_line(coated_wires(scale=1e3, turn=np.exp(0.7j)), 8e6, full_wave=True)
    assert max(gap(first.L, second.L), gap(first.C, second.C)) < first.error[0] + second.error[0]


def test_a_floating_conductor_carries_neither_charge_nor_current():
    both = fs.solve_line(coated_wires(), 8e9, full_wave=True)
    one = fs.solve_line(coated_wires(floating=["b"]), 8e9, full_wave=True)
    assert one.conductors == ("a",)
    assert pytest.approx(both.circuits["a"].C, rel=2e-4) == one.circuits["a"].C
    assert pytest.approx(both.circuits["a"].L, rel=2e-4) == one.circuits["a"].L


def test_the_parts_of_a_ground_stay_bonded():
    endless = (-np.inf, np.inf)
    strips = [
        strip(ends, name) for ends, name in (((-0.4, 0.4), "trace"), ((0.6, 2), "g"), ((-2, -0.6), "g"))
    ]
    layers = box(endless, (-np.inf, -0.5), "g"), box(endless, (-0.5, 0), material="board")
    line = fs.solve_line(
        section(*layers, *strips, materials={"board": {"eps_r": 4}}), 1e9, tol=1e-3, full_wave=True
    )
    assert line.model_error[0] == 0 and not line.warnings  # so it was solved as a wave
    assert max(gap(line.L[0], line.static.L), gap(line.C[0], line.static.C)) < 2e-3  # unbonded, by 15 %


def test_a_leaky_line_loses_power_though_its_materials_do_not():
    strips = [box((0.1, 0.5), (0, 0.05), "go"), box((-0.5, -0.1), (0, 0.05), "back")]
    below = box((-np.inf, np.inf), (-np.inf, 0), material="wafer")
    line = section(below, *strips, materials={"wafer": {"eps_r": 12}}, ground="back")
    alpha = fs.solve_line(line, [2e9, 4e9], full_wave=True, tol=1e-3).circuits["go"].alpha
    assert alpha[1] / alpha[0] == pytest.approx(8, rel=0.05)  # a line dipole radiates as f^3
    assert "leakage" in fs.solve_line(line, 4e9).warnings[0]


def test_full_wave_needs_a_frequency():
    with pytest.raises(fs.InputError, match="--freq"):
        fs.solve_line(fs.load("coax"), full_wave=True)


def test_the_smaller_part_of_the_loss_states_how_little_is_known_of_it():
    """Perfect metal leaves R only what dispersion moves there from G."""
    coarse, fine = (fs.solve_line(coated_wires(), 5e9, full_wave=True, tol=tol) for tol in (1e-2, 1e-5))
    assert np.abs(coarse.R - fine.R).max() <= coarse.R_error[0]
    assert coarse.R_error[0] > 10 * coarse.error[0] * np.abs(coarse.R).max()
    assert np.abs(coarse.G - fine.G).max() <= coarse.G_error[0] < 0.1 * np.abs(fine.G).max()
    plain = fs.solve_line(coated_wires(), 5e9, tol=1e-2)
    assert plain.to_dict()["points"][0]["G_error"] == plain.error[0] * np.abs(plain.G).max()
