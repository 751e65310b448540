"""One pass over the azimuthal orders, on one grid: every mode that could be among those wanted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.modes.radial.grid import Grid
from fieldsolver.modes.radial.space import OUTGOING, RadialSpace, Series, series_of
from fieldsolver.modes.radial.spectrum import Pencil, Spectrum
from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.radial.window import LEAST_GAP, LEAST_LEAKY_GAP, Window
from fieldsolver.modes.search.filters import CUTOFF_SQUARE
from fieldsolver.progress import report

# A rival that misses the list by this share of its squared transverse wavenumber is kept for the next pass.
MARGIN = 2e-3
_SHIFT_ABOVE, _SHIFT_BESIDE = 0.1, 0.013  # of the window's span: a shift must not be an eigenvalue
_REAL = 1e-9  # |Im| / |n_eff^2| that rounding can give a real eigenvalue
_DOUBTFUL_GAP = 1e-7  # of the cladding's n^2: thin layers at a high degree make rounding of up to 1e-9
_SLOWEST = 1e7  # |n_eff^2| over the shift: beyond it, an eigenvalue is rounding
_IN_METAL = 0.1  # of a metal's own |n^2|: such a wave runs inside the metal, and dies within a skin depth
_LONE = 10  # margins to the next eigenvalue: a mode that moves by less than one is then not mistaken for it
_REPORTED_ORDERS, _MOST_ORDERS = 50, 1500


@dataclass(frozen=True, kw_only=True)
class Found:
    """What one series holds."""

    series: Series
    space: RadialSpace
    spectrum: Spectrum
    rows: np.ndarray  # of the modes in the spectrum, by falling n_eff

    @cached_property
    def squares(self) -> np.ndarray:
        return self.spectrum.squares[self.rows]

    @cached_property
    def indices(self) -> np.ndarray:
        return np.sqrt(self.squares)

    @property
    def multiplicity(self) -> int:
        return 2 if self.series.order else 1


def tail_decays(space: RadialSpace, squares: np.ndarray) -> np.ndarray:
    """In nepers, across the elements of open space."""
    stack = space.stack
    if not stack.guide.is_open:
        return np.full(len(squares), np.inf)
    reach = space.grid.nodes[-1] - stack.layers[-1].inner
    return (decay_rates(stack, squares) * space.stretch).real * reach


def decay_rates(stack: Stack, squares: np.ndarray) -> np.ndarray:
    """q of the field K_m(q r) in open space: it decays if the mode is guided, and else travels outwards."""
    gaps = squares - stack.cladding + 0j
    return stack.k * np.where(gaps.real > 0, np.sqrt(gaps), 1j * np.sqrt(-gaps))


class Scan:
    def __init__(
        self, window: Window, grids: Mapping[bool, Grid], degree: int, stack: Stack | None = None
    ) -> None:
        """`grids` are by whether their modes are leaky. `stack` may be that of a frequency close by."""
        self.window, self.grids, self.degree, self.stack = window, grids, degree, stack or window.stack
        self._spaces = {
            is_leaky: RadialSpace(self.stack, grid, degree, OUTGOING if is_leaky else 1.0)
            for is_leaky, grid in grids.items()
        }
        span = window.top - window.bottom
        self._shift = (
            window.near**2 + _SHIFT_BESIDE * span if window.near else window.top + _SHIFT_ABOVE * span
        )
        self.margin = MARGIN * (max(window.top, self.stack.samples.squares.max(initial=0)) - window.bottom)

    def every_order(self, sought: int) -> dict[Series, Found]:
        """A mode's index falls as its order rises from 1, so the scan ends at the first order below all."""
        found: dict[Series, Found] = {}
        ranks, cut = np.zeros(0), self.window.limit
        families = list(self._spaces)
        for order in self._orders():
            every = [series for leaky in families for series in series_of(order, leaky)]
            own = [each for series in every if (each := self._solve_unless_empty(series, cut))]
            found |= {each.series: each for each in own}
            ranks = np.sort(np.concatenate([ranks, *(self._ranks(each) for each in own)]))[:sought]
            if len(ranks) == sought:
                cut = min(cut, ranks[-1])
            if order >= 2:
                families = [each.series.is_leaky for each in own if not self._is_below_all(each, cut)]
            if not families:
                break
        return found

    def _orders(self) -> Iterator[int]:
        """Order 1 comes first: it has a fibre's first mode, which may rule out all of order 0."""
        yield from (1, 0)
        for order in range(2, _MOST_ORDERS):
            if order % _REPORTED_ORDERS == 0:
                report(f"radial modes: azimuthal order {order}")
            yield order
        raise SolveError(f"radial elements found modes in over {_MOST_ORDERS} azimuthal orders.")

    def _ranks(self, found: Found) -> np.ndarray:
        return np.repeat(self.window.rank(found.indices), found.multiplicity)

    def _is_below_all(self, found: Found, cut: float) -> bool:
        """Whether no higher order of its family, leaky or not, can have a mode within the cut."""
        lowest, indices = self.window.lowest_index(cut), found.indices
        if not found.series.is_leaky:
            lowest = max(lowest, np.sqrt(self.stack.floor))
        most_loss = np.inf if self.window.near is None else cut
        if ((indices.real >= lowest) & (np.abs(indices.imag) <= most_loss)).any():
            return False
        if self.window.near is None:
            return True
        # A disc shows only part of a spectrum. A field of order m varies at least as cos((m - 1) phi), so it
        # needs a radius at which the transverse wavenumber exceeds (m - 1) / r.
        samples = self.stack.samples
        turns = self.stack.k * samples.outer * np.sqrt(np.maximum(samples.squares - lowest**2, 0))
        return found.series.order >= turns.max(initial=0)

    def cut(self, found: Iterable[Found], sought: int) -> float:
        """The rank of the last mode that is wanted, or else the window's limit."""
        ranks = np.sort(np.concatenate([[], *(self._ranks(each) for each in found)]))
        return min(ranks[sought - 1], self.window.limit) if len(ranks) >= sought else self.window.limit

    def rivals(self, found: Found, cut: float) -> np.ndarray:
        """Which of its modes are within the cut, or could be on a better grid."""
        indices = found.indices
        return self.window.rank(indices) <= cut + self.margin / (2 * np.abs(indices))

    def solve(self, series: Series, cut: float) -> Found:
        return self._solved(self._pencil(series), series, cut)

    def solve_again(self, former: Found, cut: float) -> Found:
        """At least the rivals of a lower degree's."""
        series, pencil = former.series, self._pencil(former.series)
        guesses = former.squares[self.rivals(former, cut)].real
        if self._is_countable:
            gaps = np.abs(np.append(former.spectrum.squares, 0) - guesses[:, None])
            are_lone = np.count_nonzero(gaps < _LONE * self.margin) == len(guesses)
            if are_lone and (spectrum := pencil.spectrum_beside(guesses)):
                return self._found(spectrum, series)
        return self._solved(pencil, series, cut)

    def _solve_unless_empty(self, series: Series, cut: float) -> Found | None:
        """None if a count shows that it has no rival of the modes within the cut."""
        pencil, level = self._pencil(series), cut**2 - self.margin
        has_enough = cut < self.window.limit  # else its modes are likely to be wanted
        if has_enough and self._is_countable and level > self.stack.floor and not pencil.count_above(level):
            return None
        return self._solved(pencil, series, cut)

    @cached_property
    def _is_countable(self) -> bool:
        """Whether the first modes are sought of an open guide of lossless dielectrics."""
        stack = self.stack
        if self.window.near is not None or not stack.guide.is_open or stack.guide.has_metal:
            return False
        return all(
            np.isrealobj(each.permittivity) and each.permittivity.min() > 0 for each in self._spaces.values()
        )

    def _pencil(self, series: Series) -> Pencil:
        return Pencil(self._spaces[series.is_leaky], series, self._shift)

    def _solved(self, pencil: Pencil, series: Series, cut: float) -> Found:
        near = self.window.near
        # The eigenvalues that stand for free space crowd towards its light line.
        if near is None or (self.stack.guide.is_open and abs(near - np.sqrt(self.stack.cladding)) < cut):
            spectrum = pencil.whole_spectrum()
        else:
            radius = (near + cut) ** 2 - near**2 + abs(self._shift - near**2) + self.margin
            spectrum = pencil.spectrum_within(radius)
        return self._found(spectrum, series)

    def _found(self, spectrum: Spectrum, series: Series) -> Found:
        rows = np.flatnonzero(self._are_modes(spectrum, series))
        rows = rows[[not self._is_free_space(spectrum, series, row) for row in rows.tolist()]]
        rows = rows[np.argsort(-np.sqrt(spectrum.squares[rows]).real)]
        return Found(series=series, space=self._spaces[series.is_leaky], spectrum=spectrum, rows=rows)

    def _is_free_space(self, spectrum: Spectrum, series: Series, row: int) -> bool:
        """Rounding can lift its first levels over the light line, but not their Rayleigh quotients."""
        floor, space = self.stack.floor, self._spaces[series.is_leaky]
        if series.is_leaky or spectrum.squares[row].real > floor * (1 + _DOUBTFUL_GAP):
            return False
        square = space.rayleigh_quotient(space.values_of_one(series, spectrum.coefficients(row)))
        return square.real <= floor * (1 + LEAST_GAP)

    def _are_modes(self, spectrum: Spectrum, series: Series) -> np.ndarray:
        stack, squares = self.stack, spectrum.squares
        metals = [
            np.abs(own).min()
            for own, layer in zip(stack.squares, stack.layers, strict=True)
            if layer.is_metal
        ]
        slowest = min([_SLOWEST * self._shift, *(_IN_METAL * square for square in metals)])
        travels = (squares.real > CUTOFF_SQUARE) & (np.abs(squares) < slowest)
        if series.is_leaky:
            # Every order has ever more of them, further off; those die within a wavelength.
            gaps = np.abs(squares - stack.cladding)
            is_clear = (gaps > LEAST_LEAKY_GAP * stack.floor) & (gaps < stack.floor)
            return travels & (squares.real < stack.floor) & is_clear
        if spectrum.is_real:  # the complex pairs of a lossless guide carry no power
            travels &= np.abs(squares.imag) < _REAL * np.abs(squares)
        return travels & (squares.real > stack.floor * (1 + LEAST_GAP))
