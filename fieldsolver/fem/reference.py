"""The reference triangle: quadrature of any degree, and hierarchical H1 and H(curl) bases of any order.

The bases are built as by Schöberl and Zaglmayr, COMPEL 24 (2005) 374. In barycentric coordinates l0, l1, l2:

    H1         vertex     l_i
               edge       b_n(l_i, l_j) = (l_i + l_j)^n L_n((l_j - l_i) / (l_i + l_j))
               interior   u v,  with u = b_n(l0, l1) and v = l2 P_k^(2n - 1, 0)(2 l2 - 1)
    H(curl)    the gradients of all these, and the rotational functions
               edge       w_ij = l_i grad l_j - l_j grad l_i   (Whitney)
               interior   u grad v - v grad u,  and  l2 P_k^(1, 0)(2 l2 - 1) w_01

L_n is the integrated Legendre polynomial. The Jacobi polynomials P_k keep the interior functions nearly
orthogonal. A "jet" stacks a polynomial's values, d/dx and d/dy on the first axis; q counts points.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from fieldsolver.mesh.reference_triangle import EDGES, VERTICES


@cache
def gauss_rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre points and weights on [0, 1], exact to degree 2 count - 1."""
    points, weights = leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def triangle_rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    """count^2 points (2, q) and weights, exact to degree 2 count - 2.

    It is Gauss's rule on a square, collapsed by Duffy's map (s, t) -> (s (1 - t), t).
    """
    points, weights = gauss_rule(count)
    x, y = np.outer(1 - points, points).ravel(), np.repeat(points, count)
    return np.array([x, y]), np.outer(weights * (1 - points), weights).ravel()


def points_on_sides(sides: np.ndarray, t: np.ndarray) -> np.ndarray:
    """Reference points (2, sides, q) along these sides of the triangle, with t = 0 at the lower vertex."""
    start, end = (VERTICES[:, vertex, None] for vertex in EDGES[sides].T)
    return start + (end - start) * t


def interior_scalar_count(order: int) -> int:
    return (order - 1) * (order - 2) // 2


def interior_rotational_count(order: int) -> int:
    return order * (order + 1) // 2 - 1


def scalar_basis(order: int, points: np.ndarray) -> np.ndarray:
    """Jets (3, q, functions) of the H1 basis: the vertices, each edge's bubbles, then the interior."""
    lam = _barycentric(points)
    edges = [bubble for i, j in EDGES for bubble in _edge_bubbles(lam[i], lam[j], order)]
    interior = [_product(u, v) for u, v in _interior_factors(lam, order)]
    return np.stack([*lam, *edges, *interior], axis=-1)


def scalar_degrees(order: int) -> np.ndarray:
    """The polynomial degree of each function of `scalar_basis`."""
    one_edge = list(range(2, order + 1))
    interior = [n + k for n in range(2, order) for k in range(1, order - n + 1)]
    return np.array([1, 1, 1, *one_edge, *one_edge, *one_edge, *interior])


def edge_basis(order: int, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and d/dt (q, order + 1) of the H1 functions along an edge: its vertices, then its bubbles."""
    on_first_edge = np.array([t, np.zeros_like(t)])
    own_functions = np.r_[0, 1, 3 : order + 2]
    values, slopes, _ = scalar_basis(order, on_first_edge)[..., own_functions]
    return values, slopes


def rotational_basis(order: int, points: np.ndarray) -> np.ndarray:
    """(curl, x, y) of the H(curl) functions that are not gradients, as (3, q, functions).

    Whitney's three come first, then the interior ones. With the gradients of `scalar_basis` they
    span all vector polynomials of degree order - 1, and their curls all scalar ones.
    """
    lam = _barycentric(points)
    whitney = [_skew_product(lam[i], lam[j]) for i, j in EDGES]
    skew = [_skew_product(u, v) for u, v in _interior_factors(lam, order + 1)]
    weighted = [_scalar_times_vector(v, whitney[0]) for v in _jacobi_factors(lam[2], 1, order - 1)]
    return np.stack([*whitney, *skew, *weighted], axis=-1)


@cache
def orthonormal_modes(degree: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal polynomials (q, m) at `triangle_rule(count)`: of this degree, and of the one below.

    They come from Gram-Schmidt, as a QR factorisation, on the H1 basis in order of rising degree.
    """
    points, weights = triangle_rule(count)
    values, degrees = scalar_basis(degree, points)[0], scalar_degrees(degree)
    values[:, 0], degrees[0] = 1, 0  # the constant, in place of one of the three linear functions
    rising = np.argsort(degrees, kind="stable")
    root_weights = np.sqrt(weights)[:, None]
    modes = np.linalg.qr(values[:, rising] * root_weights)[0] / root_weights
    return modes[:, degrees[rising] == degree], modes[:, degrees[rising] == degree - 1]


def _barycentric(points: np.ndarray) -> np.ndarray:
    """The jets of l0 = 1 - x - y, l1 = x and l2 = y."""
    x, y = points
    one, zero = np.ones_like(x), np.zeros_like(x)
    return np.array([[1 - x - y, -one, -one], [x, one, zero], [y, zero, one]])


def _product(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The jet of u v, by the product rule."""
    product = u[0] * v
    product[1:] += u[1:] * v[0]
    return product


def _skew_product(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """(curl, x, y) of u grad v - v grad u, whose curl is 2 grad u x grad v."""
    curl = 2 * (u[1] * v[2] - u[2] * v[1])
    return np.array([curl, *(u[0] * v[1:] - v[0] * u[1:])])


def _scalar_times_vector(v: np.ndarray, w: np.ndarray) -> np.ndarray:
    """(curl, x, y) of v w, whose curl is v curl w + grad v x w."""
    product = v[0] * w
    product[0] += v[1] * w[2] - v[2] * w[1]
    return product


def _edge_bubbles(first: np.ndarray, second: np.ndarray, order: int) -> list[np.ndarray]:
    """Jets of b_2 to b_order, which vanish on the other two edges. With s and t the difference and the sum,

        (n + 1) b_(n+1) = (2n - 1) s b_n - (n - 2) t^2 b_(n-1)

    The factor sqrt(n - 1/2) gives each the same energy along its edge.
    """
    s, t_squared = second - first, _product(first + second, first + second)
    b = {1: s, 2: -2 * _product(first, second)}
    for n in range(2, order):
        b[n + 1] = ((2 * n - 1) * _product(s, b[n]) - (n - 2) * _product(t_squared, b[n - 1])) / (n + 1)
    return [b[n] * np.sqrt(n - 0.5) for n in range(2, order + 1)]


def _jacobi_factors(lam: np.ndarray, alpha: int, count: int) -> list[np.ndarray]:
    """Jets of lam P_n^(alpha, 0)(s) for n < count, where s = 2 lam - 1. With c = 2n + alpha,

    2n (n + alpha) (c - 2) P_n = (c - 1) (c (c - 2) s + alpha^2) P_(n-1) - 2 (n + alpha - 1) (n - 1) c P_(n-2)
    """
    s = 2 * lam
    s[0] -= 1
    v = [lam, ((alpha + 2) * _product(s, lam) + alpha * lam) / 2]
    for n in range(2, count):
        c = 2 * n + alpha
        from_last = (c - 1) * (c * (c - 2) * _product(s, v[n - 1]) + alpha**2 * v[n - 1])
        from_second_last = 2 * (n + alpha - 1) * (n - 1) * c * v[n - 2]
        v.append((from_last - from_second_last) / (2 * n * (n + alpha) * (c - 2)))
    return v[:count]


def _interior_factors(lam: np.ndarray, degree: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The pairs of jets (u, v) whose products are the interior bubbles up to `degree`."""
    bubbles = enumerate(_edge_bubbles(lam[0], lam[1], degree - 1), start=2)
    return [(u, v) for n, u in bubbles for v in _jacobi_factors(lam[2], 2 * n - 1, degree - n)]
