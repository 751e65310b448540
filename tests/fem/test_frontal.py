import numpy as np
import pytest

from fieldsolver.fem.frontal import FrontalFactorisation
from fieldsolver.fem.linear import assemble
from fieldsolver.fem.space import Space
from fieldsolver.fem.superlu import SingularMatrix
from fieldsolver.fem.vector import VectorSpace, solid_edges


@pytest.fixture
def vectors(mesh):
    """With walls, a floating conductor, and elements of both kinds side by side."""
    return VectorSpace(Space(mesh, 3), solid_edges(mesh), large=np.arange(len(mesh)) % 5 == 0)


def indefinite_blocks(vectors, seed):
    size = vectors.slots.outer
    blocks = np.random.default_rng(seed).standard_normal((len(vectors.large), size, size))
    return blocks + blocks.transpose(0, 2, 1)


@pytest.mark.parametrize("loss", [0, 0.3j])
@pytest.mark.parametrize("columns", [1, 3])
def test_fronts_solve_the_assembled_system(vectors, loss, columns):
    blocks = indefinite_blocks(vectors, 0) + loss * indefinite_blocks(vectors, 1)
    wanted = np.random.default_rng(2).standard_normal((vectors.outer_size, columns, 2)) @ [1, 1j]
    factor = FrontalFactorisation(blocks, vectors.frontal_pattern)
    assert len(vectors.frontal_pattern.tree.fronts) > 3
    assert np.allclose(factor.solve(assemble(blocks, vectors.gather) @ wanted), wanted)


def test_fronts_count_the_negative_eigenvalues(vectors):
    blocks = indefinite_blocks(vectors, 3) + np.eye(vectors.slots.outer)
    eigenvalues = np.linalg.eigvalsh(assemble(blocks, vectors.gather).toarray())
    assert FrontalFactorisation(blocks, vectors.frontal_pattern).negative_count() == (eigenvalues < 0).sum()


def test_a_singular_matrix_is_refused(vectors):
    with pytest.raises(SingularMatrix):
        FrontalFactorisation(0 * indefinite_blocks(vectors, 0), vectors.frontal_pattern)
