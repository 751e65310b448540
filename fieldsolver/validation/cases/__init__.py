"""The comparisons, one module for each family of guides.

Exact solutions:   statics, wideband, guides, fibres, cables, multipoles, radial
Approximations:    static_limits, wideband_limits, guide_limits, cable_limits, on _limits
Of each kind:      bends, protection, routes
Outside data:      worked_examples, published, on _hole_ring; feeders
Stated errors:     estimate, on _draws; models, on _lines; catalogue
Shared:            _sections, _matching
"""
