"""From a section to curved, graded triangles.

The mesher:       build, on painting, junctions, chords, chord_sizes and interior_points
Its triangles:    triangulate, straight and repair; open_space, for the rings
Special rings:    round_rim, round a fibre; bend, for a guide that curves
Mirror lines:     symmetry finds them, and mirrored meshes the part and reflects it
Made elsewhere:   imported, on imported_groups and imported_checks
The result:       mesh, on reference_triangle and blending; element_shape, locate, conductors, metal_faces
Refinement:       refine, corners, grading, layers, boundary_layers
"""
