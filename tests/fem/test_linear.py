import numpy as np
import pytest
from scipy import sparse

from fieldsolver.errors import SolveError
from fieldsolver.fem import superlu
from fieldsolver.fem.linear import (
    Factorisation,
    StaticCondensation,
    elimination_order,
    from_elements,
    selection,
    to_elements,
)
from fieldsolver.fem.space import Space, scalar_products, vector_products


def test_condensed_solve_answers_the_whole_system(mesh):
    space = Space(mesh, 5)
    blocks = vector_products(space.scalars[1:], space.metric(1.0, 1.0))
    blocks = blocks + 7j * scalar_products(space.scalars[0], space.weights)
    used, index = np.unique(space.scalar_dofs.element_dofs[: space.outer].T, return_inverse=True)
    gather = selection(index, len(used))
    condensed = StaticCondensation(blocks, space.outer, gather)
    wanted = np.random.default_rng(1).standard_normal((len(used) + 6 * len(mesh), 2))
    loads = from_elements(blocks @ to_elements(wanted, gather, len(mesh)), gather)
    assert np.allclose(condensed.solve(Factorisation(condensed.matrix()), loads), wanted)


def test_a_tiny_pivot_does_not_spoil_a_solve():
    matrix = sparse.csr_matrix([[1e-18, 1, 1], [1, 1e-18, 2], [1, 2, 1e-18]])
    wanted = np.array([[1.0], [2.0], [3.0]])
    assert np.allclose(Factorisation(matrix).solve(matrix @ wanted), wanted)


def symmetric(size, seed):
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    return matrix + matrix.T


def test_no_tiny_pivot_spoils_a_solve_or_a_count():
    """Well-conditioned matrices with diagonal entries down to 1e-40, which scaling turns into 1."""
    for seed in range(300):
        random = np.random.default_rng(seed)
        kept = random.random((7, 7)) < 0.4
        matrix = symmetric(7, seed) * (kept | kept.T | np.eye(7, dtype=bool))
        tiny = random.choice(7, random.integers(1, 4), replace=False)
        matrix[tiny, tiny] = 10 ** -random.uniform(6, 40, len(tiny))
        if np.linalg.cond(matrix) > 100:
            continue
        factor, wanted = Factorisation(sparse.csr_matrix(matrix), np.arange(7)), random.random((7, 1))
        assert factor.solve(matrix @ wanted) == pytest.approx(wanted, abs=1e-6)  # 100 times 1e-8
        assert factor.negative_count() in (None, np.count_nonzero(np.linalg.eigvalsh(matrix) < 0))


def test_factors_that_fail_the_trial_even_with_pivoting_are_refused(monkeypatch):
    splu = superlu.splu
    monkeypatch.setattr(superlu, "splu", lambda matrix, **options: splu(3 * matrix, **options))
    with pytest.raises(SolveError, match="cannot be solved accurately"):
        Factorisation(sparse.csr_matrix(symmetric(5, 0)))


def test_a_singular_matrix_is_refused():
    with pytest.raises(SolveError, match="singular"):
        Factorisation(sparse.csr_matrix(np.ones((2, 2))))


def test_inertia_of_interior_and_complement_add_up():
    matrix = symmetric(12, 4)
    condensed = StaticCondensation(matrix[None], outer=5, gather=selection(np.arange(5), 5))
    found = Factorisation(condensed.matrix()).negative_count() + condensed.negative_count(np.array([0]))
    assert found == np.count_nonzero(np.linalg.eigvalsh(matrix) < 0)


def test_multipliers_go_last_and_supervariables_backwards():
    order = elimination_order(selection(np.array([[1, 2, 3], [3, 4, 5]]), 6), 2).tolist()
    assert order[-1] == 0
    assert order.index(2) + 1 == order.index(1)
    assert order.index(5) + 1 == order.index(4)
