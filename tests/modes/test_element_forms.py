import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.fem.space import Space
from fieldsolver.fem.vector import VectorSpace, solid_edges
from fieldsolver.mesh.build import build_mesh
from fieldsolver.modes.element_forms import AffineForms, QuadratureForms


@pytest.mark.parametrize("absorption", [0.0, 1.0])
def test_reference_matrices_agree_with_quadrature(absorption):
    core = {"type": "polygon", "points": [[0, 0], [1, 0.1], [0.3, 0.7]], "material": "core"}
    section = fs.Section(unit="um", materials={"core": {"n": 2}}, shapes=[core])
    mesh = build_mesh(section.layout(), lambda size: [size, 3 * size])
    space, random = Space(mesh, 4, absorption), np.random.default_rng(0)
    vectors = VectorSpace(space, solid_edges(mesh), large=random.random(len(mesh)) < 0.5)
    permittivity, inverse_mu = random.uniform(1, 9, (3, len(mesh), 1)), random.uniform(0.5, 1, (len(mesh), 1))
    affine = AffineForms(vectors, 1.7, permittivity, inverse_mu)
    summed = QuadratureForms(vectors, 1.7, permittivity, inverse_mu, None)
    local = random.standard_normal((len(mesh), vectors.slots.size, 2, 2)) @ [1, 1j]
    assert np.allclose(affine.shifted(5.3, slice(None)), summed.shifted(5.3, slice(None)))
    assert np.allclose(affine.b_blocks(2.0, slice(3, 9)), summed.b_blocks(2.0, slice(3, 9)))
    assert np.allclose(affine.a_loads(local), summed.a_loads(local))
    # Each entry is a sum of four terms, which may cancel.
    assert (4 * affine.squared_terms(local) >= summed.squared_terms(local)).all()
