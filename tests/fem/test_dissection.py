"""Nested dissection against the dense formula for a Schur complement."""

import numpy as np
import pytest
from sections import disc, section, tube

from fieldsolver.fem.dissection import Dissection, NestedCondensation, Patch
from fieldsolver.fem.linear import assemble, selection
from fieldsolver.fem.space import Space
from fieldsolver.line import laplace
from fieldsolver.line.domain import mesh_line
from fieldsolver.line.laplace import Potentials

KEPT = 3


@pytest.fixture(scope="module")
def coax():
    return mesh_line(section(disc(0, 1, "core"), tube(3, 3.5, "sheath")).layout(), 1e-6)


def definite(random, *shape):
    roots = random.normal(size=(*shape, shape[-1] + 2))
    return roots @ np.swapaxes(roots, -1, -2)


@pytest.mark.parametrize("loss", [0, -5j])
def test_the_complement_and_the_solution_equal_their_formulas(coax, loss):
    """With functions that are zero, unknowns that repeat in an element, and a patch across the mesh."""
    random, mesh = np.random.default_rng(0), coax.whole
    dofs = Space(mesh, 3).outer_dofs.copy()
    is_tied = random.random(dofs.shape) < 0.05
    dofs[is_tied] = random.integers(-1, KEPT, np.count_nonzero(is_tied))
    unknowns = np.unique(dofs, return_inverse=True)[1].reshape(dofs.shape) - 1
    size = unknowns.max() + 1
    blocks = definite(random, *dofs.shape) * (1 + loss * random.random((len(mesh), 1, 1)))
    patch, on_patch = Patch(5, random.integers(-1, size, 12)), definite(random, 12)
    matrix = assemble(blocks, selection(unknowns, size)).toarray()
    matrix += assemble(on_patch[None], selection(patch.unknowns, size)).toarray()
    response = np.vstack([np.eye(KEPT), -np.linalg.solve(matrix[KEPT:, KEPT:], matrix[KEPT:, :KEPT])])

    plan = Dissection(mesh, unknowns, KEPT, [patch])
    found = NestedCondensation(plan, blocks, [on_patch])
    assert len(plan.levels) > 2
    assert found.complement == pytest.approx(matrix[:KEPT] @ response, rel=1e-10)
    assert found.extend(1j * np.eye(KEPT)) == pytest.approx(1j * response, abs=1e-10)


@pytest.mark.parametrize("coefficient", [2.0, -2.0, 2 - 1j, -2 - 1j])
def test_a_coax_has_its_capacitance_whatever_the_sign_of_its_filling(coax, coefficient):
    space = Space(coax.dielectric, 6)
    problem = Potentials(space, coax.terminals).solve(*np.full((2, *space.weights.shape), coefficient))
    assert problem.matrix[0, 0] == pytest.approx(coefficient * 2 * np.pi / np.log(3), rel=1e-6)


def test_a_failed_pivot_leaves_the_solve_to_the_sparse_factors(coax, monkeypatch):
    monkeypatch.setattr(
        laplace, "NestedCondensation", lambda plan, blocks, _: NestedCondensation(plan, -blocks)
    )
    space = Space(coax.dielectric, 6)
    problem = Potentials(space, coax.terminals).solve(*np.ones((2, *space.weights.shape)))
    assert problem.matrix[0, 0] == pytest.approx(2 * np.pi / np.log(3), rel=1e-6)
