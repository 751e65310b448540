"""Where a mode solve uses the mirror lines of its section, and what it then knows of supermodes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.conductors import sheet_edges
from fieldsolver.mesh.mesh import NONE
from fieldsolver.mesh.mirrored import build_mirrored_mesh
from fieldsolver.mesh.painting import paint
from fieldsolver.mesh.symmetry import find_mirrors
from fieldsolver.modes.contacts import contact_edges
from fieldsolver.modes.fields import ModeFields, products
from fieldsolver.modes.leaky_plan import plan_for_core
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.plan import SearchPlan, plan_search
from fieldsolver.modes.plasmons import negative_elements
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.skin import conducting_elements
from fieldsolver.section.layout import Layout

# Elements times order^2 times expected modes. In a smaller guide with metal, one search is quicker than four.
_LEAST_WORK = 40_000
_PARTNERS = 0.9  # least overlap on the part; cos(n phi) and sin(n phi) have at most 2 / pi over a quarter


def plan_with_mirrors(layout: Layout, request: ModeRequest, stretch: float = 1.0) -> SearchPlan:
    """As `plan_search`. A search `near` an index is left whole: most parities may have no mode to end it."""
    if request.core or request.seeds:
        return plan_for_core(layout, request)
    if layout.mesh_file or layout.bend or request.near or request.evanescent:
        return plan_search(layout, request, stretch)
    try:
        painting = paint(layout)
    except SolveError:  # the mesher words it
        return plan_search(layout, request, stretch)
    plan_whole = partial(plan_search, layout, request, stretch, partial(build_mesh, painting=painting))
    # A dielectric guide gains. With metal, only the plan can tell.
    whole = plan_whole() if layout.conductors or layout.walls else None
    if whole and not (_can_split(whole, request) and (_is_large(whole) or _has_several_cores(whole))):
        return whole
    if mirrors := find_mirrors(layout, painting):
        with suppress(InputError, SolveError):  # a mirror may cut a sliver off an outline
            mesher = partial(build_mirrored_mesh, painting=painting, mirrors=mirrors)
            if _can_split(plan := plan_search(layout, request, stretch, mesher), request):
                skips_twin = len(mirrors) == 2 and request.is_round_fibre and request.count == 1
                return replace(plan, mirrors=mirrors, skips_twin=skips_twin)
    return whole or plan_whole()


def _is_large(plan: SearchPlan) -> bool:
    return len(plan.mesh) * plan.order**2 * plan.window.expected > _LEAST_WORK


def _has_several_cores(plan: SearchPlan) -> bool:
    """Separate pieces of the densest or a graded medium, off all metal. Only parity parts their modes."""
    mesh = plan.mesh
    media = [region.medium for region in mesh.regions]
    density = mesh.per_region([np.inf if each.is_graded else max(each.eps_r) * each.mu_r for each in media])
    is_core, (first, second) = density == density.max(), mesh.topology.f2t
    if (mesh.edge_region[mesh.element_edges[is_core]] != NONE).any():
        return False
    return len(np.unique(mesh.components(is_core[first] != is_core[second])[is_core])) > 1


def _can_split(plan: SearchPlan, request: ModeRequest) -> bool:
    """Not with a field inside metal or a sheet, whose searches know the whole line. Nor with contacts between
    strands, which are placed with no symmetry; nor with separate guides, which each have their own modes.
    """
    mesh, frequency = plan.mesh, request.frequency
    is_entered = conducting_elements(mesh, frequency) | negative_elements(mesh, frequency) | mesh.is_metal
    if is_entered.any() or sheet_edges(mesh).any():
        return False
    if (mesh.edge_region == NONE).all():
        return True
    return not contact_edges(mesh).any() and not mesh.components(mesh.edge_region != NONE).any()


def parities_to_try(plan: SearchPlan) -> list[int]:
    return list(dict.fromkeys([*polarised_parities(plan), 0, 2 ** len(plan.mirrors) - 1]))


def polarised_parities(plan: SearchPlan) -> list[int]:
    """Those of a uniform E. The likelier of the first mode leads: along x in an open guide, else along y."""
    electric = 0 if plan.is_open else 1
    likeliest = sum(1 << bit for bit, mirror in enumerate(plan.mirrors) if mirror.axis == electric)
    every = 2 ** len(plan.mirrors) - 1
    return [likeliest] if plan.skips_twin else [likeliest, every ^ likeliest]


def supermode_offsets(pencil: Pencil, beta: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """How far each of some nearly degenerate modes lies above the mean of its partners, itself included.

    Partners have one field on the part, and differ in parity, as the even and the odd mode of two cores.
    The mesh errs alike in them, so their difference is right even where it is far below their error.
    """
    fields = ModeFields.on_part(pencil, beta**2, vectors)
    overlaps = np.abs(products(fields.values().e, np.abs(fields.space.weights)))
    are_partners = overlaps**2 > _PARTNERS**2 * np.outer(overlaps.diagonal(), overlaps.diagonal())
    return ((beta.real[:, None] - beta.real) * are_partners).sum(axis=1) / are_partners.sum(axis=1)
