"""What pictures of fields show, read back from their lines and pixels."""

import numpy as np
import pytest
from matplotlib.path import Path
from PIL import Image, ImageSequence
from scipy.ndimage import binary_dilation

import fieldsolver as fs
from fieldsolver.sampling.frame import Frame
from fieldsolver.sampling.subjects import subject_of
from fieldsolver.view.options import Options
from fieldsolver.view.quantities import METAL, QUANTITIES, palette, rgb
from fieldsolver.view.scene import Scene
from fieldsolver.view.streamlines import streamlines

pytestmark = pytest.mark.filterwarnings("ignore:PyVista found no OpenGL")


def curves(axes, name):
    (drawn,) = (item for item in axes.collections if item.get_gid() == name)
    return [segment @ [1, 1j] for segment in drawn.get_segments()]


def colour_at(axes, x, y):
    image = np.asarray(axes.images[0].get_array())
    x0, x1, y0, y1 = axes.images[0].get_extent()
    return image[
        int((y - y0) / (y1 - y0) * image.shape[0]), int((x - x0) / (x1 - x0) * image.shape[1])
    ].astype(int)


def value_at(figure, x, y, is_diverging=False):
    """The colour at a point, read off the colour bar."""
    axes, bar = figure.axes[:2]
    place = np.abs(palette(is_diverging) - colour_at(axes, x, y)).sum(axis=1).argmin()
    return np.interp(place, [0, 254], bar.get_ylim())


def scene_of(result, **options):
    return Scene(subject_of(result, Options(**options)))


def test_te10_has_vertical_e_lines_evenly_spaced_over_a_half_sine(modes):
    figure = modes("wr90", 10e9).plot()
    electric, magnetic = (curves(figure.axes[0], name) for name in "EH")
    assert len(electric) > 12 and len(magnetic) > 4
    assert all(np.ptp(c.real) < 0.02 and np.ptp(c.imag) == pytest.approx(10.16, abs=0.25) for c in electric)
    assert all(np.ptp(c.imag) < 0.02 for c in magnetic)
    gaps = np.diff(sorted(c[0].real for c in electric))
    assert gaps.max() < 1.1 * gaps.min()
    # E x H points along +z.
    assert (np.conj(np.diff(electric[0]).sum()) * np.diff(magnetic[0]).sum()).imag > 0
    for x in (3, 7, 11.43, 20):
        assert value_at(figure, x, 5) == pytest.approx(2.931 * np.sin(np.pi * x / 22.86), abs=0.04)
    assert (colour_at(figure.axes[0], -0.6, 5) == rgb(METAL)).all()
    assert [text.get_text() for text in figure.texts][0] == "WR-90: TE10 at 10 GHz"
    assert "n_eff = 0.755" in figure.texts[1].get_text() and "0.108 dB/m" in figure.texts[1].get_text()


def test_te01_has_circles_of_e_and_spokes_of_h(modes):
    scene = scene_of(modes("circular-guide", 17e9), mode="TE01")
    circles, spokes = (scene.field_lines(name).lines for name in "EH")
    assert len(circles) > 5 and len(spokes) > 12
    assert all(c[0] == c[-1] and np.ptp(np.abs(c)) < 0.05 for c in circles)
    assert all(np.ptp(np.angle(c[np.abs(c) > 2] / c[len(c) // 2])) < 0.02 for c in spokes)


def test_an_atlas_has_a_named_panel_for_each_mode(modes):
    result = modes("circular-guide", 17e9)
    panels = result.plot(picture="atlas").axes[:-1]
    assert [axes.get_title() for axes in panels] == list(result.labels)
    centre = {axes.get_title(): colour_at(axes, 0, 0)[2] for axes in panels}
    assert centre["TE01"] > 225 and centre[result.labels[0]] < 90  # white where there is no field


def test_equipotentials_close_round_their_wire(line):
    cable = fs.load("star-quad").parameters
    wires = [(cable["s"] / 2, 0), (-cable["s"] / 2, 0)]
    scene = scene_of(line("star-quad"))
    lines, step = scene.equipotentials
    strong = 0
    for curve in lines:
        volts = scene.field.potential(curve.real * 1e-3, curve.imag * 1e-3).real
        assert np.abs(volts - step * np.round(volts.mean() / step)).max() < 2e-3
        if abs(volts.mean()) > 0.07:
            strong += 1
            inside = Path(np.c_[curve.real, curve.imag]).contains_points(wires)
            assert curve[0] == pytest.approx(curve[-1]) and list(inside) == [volts[0] > 0, volts[0] < 0]
    assert strong == 16


def test_the_e_lines_of_a_coax_run_from_metal_to_metal(line):
    sizes = fs.load("coax").parameters
    lines = scene_of(line("coax")).field_lines("E").lines
    assert len(lines) > 12
    for curve in lines:
        assert np.abs(curve[[0, -1]]) == pytest.approx(
            [sizes["d"] / 2, sizes["D"] / 2], abs=0.02 * sizes["D"]
        )


def test_the_jump_at_an_interface_is_sharp(line):
    figure = line("microstrip").plot(quantity="Ey", lines="none", frame=(2, 3, 1.1, 2.1))
    below, above = (value_at(figure, 2.1, 1.6 + dy, True) for dy in (-0.004, 0.004))
    assert above / below == pytest.approx(4.4, rel=0.2)
    assert sum(figure.axes[1].get_ylim()) == 0


def test_decibels_count_down_from_the_peak(line):
    sizes = fs.load("coax").parameters
    figure = line("coax").plot(db=True, lines="none")
    assert value_at(figure, 0, sizes["d"]) == pytest.approx(-6.02, abs=0.6)


def test_tiles_leave_no_crack_and_no_facet(line):
    scene, radius = scene_of(line("star-quad")), fs.load("star-quad").parameters["D"] / 2
    tiles, raster = scene.tiles("E"), scene.raster("E", 1200)
    holes = ~raster.where(np.ones(len(tiles.triangles), dtype=bool))
    assert not (
        holes & ~binary_dilation(raster.where(tiles.is_metal), iterations=2)
    ).any()  # but under outlines
    points = raster.to_points(np.arange(1200) + 1j * np.arange(1200)[:, None])
    wrong = (raster.where(tiles.is_metal) != (np.abs(points) > radius)) & (
        np.abs(np.abs(points) - radius) < 0.1
    )
    assert np.abs(np.abs(points[wrong]) - radius).max(initial=0) < scene.frame.size / 2400


def test_open_sections_are_framed_round_the_field(line, modes):
    wires = fs.load("open-wire").parameters
    frame = scene_of(line("open-wire")).frame
    assert wires["s"] < frame.size < 5 * wires["s"] and frame.holds(np.array(1j * wires["h"]))
    result = modes("step-fibre", fs.load("step-fibre").suggested_frequency, 1)
    frame = scene_of(result).frame
    assert 1.3 < frame.width / (result.points[0].modes[0].mode_field_diameter * 1e6) < 2.6
    assert frame.centre == pytest.approx(0, abs=1e-9) and frame.width == pytest.approx(frame.height)


@pytest.mark.parametrize("name", ["coax", "microstrip"])
def test_the_wall_current_adds_up_to_the_ampere_that_drives_it(line, name):
    rim = scene_of(line(name)).rim("K")
    currents = rim.segment_values[2].real * np.abs(np.diff(rim.segments))[:, 0] * 1e-3
    assert currents[currents > 0].sum() == pytest.approx(1, rel=0.03)


def test_power_flow_adds_up_to_a_watt(modes):
    scene = scene_of(modes("wr90", 10e9))
    tiles = scene.tiles("S")
    flow = scene.shown(QUANTITIES["power"], 70)[tiles.triangles].mean(axis=1)
    assert flow @ tiles.areas * 1e-6 == pytest.approx(1, rel=2e-3)


def test_a_quadrature_component_is_shown_when_it_is_strongest(modes):
    figure = modes("wr90", 10e9).plot(quantity="Hz", lines="none")
    left, right = (value_at(figure, x, 5, True) for x in (0.2, 22.66))
    assert left == pytest.approx(-right, rel=0.03) and abs(left) == pytest.approx(5.10, rel=0.03)


def test_a_thin_skin_is_drawn_along_the_surface(line):
    density = QUANTITIES["J"]
    result = line("coax", "10kHz,100MHz")
    assert scene_of(result, at=1e4).rim_of(density) is None
    assert scene_of(result, at=1e8).rim_of(density) is not None


@pytest.mark.parametrize(("drive", "volts"), [("odd", -1), ("even", 1), ({"w0": 1, "w1": 0.25}, 0.25)])
def test_any_drive_can_be_shown(drive, volts):
    wires = [
        {"type": "circle", "radius": 1, "center": [3 * k, 0], "material": "pec", "conductor": f"w{k}"}
        for k in range(3)
    ]
    result = fs.solve_line(fs.Section(unit="m", shapes=wires, ground="w2"), tol=1e-2)
    field = subject_of(result, Options(drive=drive)).field
    assert field.potential(3, 0) / field.potential(0, 0) == pytest.approx(volts)


def test_an_animation_turns_the_field_round_in_half_a_period(modes, tmp_path):
    modes("wr90", 10e9).plot(tmp_path / "wave.gif", quantity="Ey", lines="none")
    with Image.open(tmp_path / "wave.gif") as gif:
        frames = [np.asarray(frame.convert("RGB"), dtype=int) for frame in ImageSequence.Iterator(gif)]
    row, column = len(frames[0]) * 2 // 5, frames[0].shape[1] // 2
    redness = [frame[row, column, 0] - frame[row, column, 2] for frame in frames]
    assert len(frames) == 24 and redness[0] * redness[12] < -(100**2) and abs(redness[6]) < 15


def test_the_3d_view_shows_wall_currents_over_a_guide_wavelength(modes):
    figure = modes("wr90", 10e9).plot(picture="3d")
    assert "λg = 39.7" in figure.axes[0].texts[-1].get_text()
    assert figure.axes[1].get_ylabel() == "wall current |K| (A/m)"
    figure.canvas.draw()
    image = np.asarray(figure.canvas.buffer_rgba(), dtype=int)
    assert (image[..., 0] - image[..., 2] > 60).mean() > 0.1


def test_lines_have_the_symmetry_of_their_field():
    z = np.arange(200) - 99.5 + 1j * (np.arange(160)[:, None] - 79.5)
    points = np.concatenate(streamlines(np.conj(1 / (z - 40) - 1 / (z + 40)), 14, 0)) - (99.5 + 79.5j)
    assert np.abs(points[::9, None] - points.conj()).min(axis=1).max() < 2
    assert np.abs(points[::9, None] + points).min(axis=1).max() < 2
    assert Frame.around(points).width > 190


def test_a_mode_with_gain_is_not_called_lossless():
    core = {"type": "circle", "radius": 2, "material": "core"}
    materials = {"core": {"n": 1.5, "k": -1e-4}, "cladding": {"n": 1.45}}
    fibre = fs.Section(unit="um", materials=materials, background="cladding", shapes=[core])
    result = fs.solve_modes(fibre, wavelength="1500nm,1550nm", count=1, method="radial")
    assert subject_of(result, Options()).facts[1].startswith("gain 3")  # of 3640 dB/m in the bulk
    assert result.plot().axes[-1].get_ylabel() == "gain (dB/m)"
