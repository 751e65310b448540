"""Full-wave modes and cutoffs. Start at `solve` or `cutoffs`.

"a, on b" means that a builds on b. Rings are the elements of open space, which grow away from the section.
A `square` is beta^2, k^2 or n^2. A scaled length is in units of half the size of the section.

Before the solve:   request and unit_hint; plan, on domain, claddings, window, resolution and rings
The equations:      pencil, on element_forms, media and walls; and its eigenpairs
Of cutoffs:         cutoff_problem, light_line, cutoff_dispersion, cutoff_loss
Metal:              skin, metal, contacts, rough; omissions; and round a thin screen, outside and screened
In light:           tensor, for crystals; plasmons and metal_corners, for metals
The solve:          converge, on search/ and estimate
What follows:       describe, on fields, measure, dispersion and of_lines; and mode, result, tables, warnings
Where space ends:   near_walls and bend_walls, on box_walls; absorber
Names:              names, on families and orientation; pipe_names; supermodes; tracking
Leaky cores:        leaky, on jackets, cores and core_finder; leaky_plan; leakage
Concentric guides:  radial/, the second method
A line's own modes: circuit, static_fields, currents, line_tails
Bends:              bend/, and bend_rings for their open space; inward_wave
Speed:              forecast, corner_forecast, weak_guide; sweep/; for mirror lines, symmetry and mirrored
Helpers:            slab, skew_slab, outlines, wire_row, loss_error
"""
