"""The cross-section as data: shapes, materials, units, expressions and files.

Reading:      files, toml, source, positions, plain_data, attachments; and section, the public class
The keys:     model, shape_model and material_model, on values; schema
Their faults: complaints, misplaced
Evaluating:   build, on scope, materials, groups, shapes and drawings; assembly, and layout, the outcome
Shapes:       sizes, rectangles, sectors, wires, data_sheets, braids, geojson, vanishing; coats, on surfaces
Conductors:   bonding
Mirroring:    symmetry, on mirror_lines and cut_shapes
Materials:    materials, on material_bases, permittivity, material_fits and material_table;
              light, roughness, sheets
Notes:        plausibility, usage, noting; dimensions, idle_keys, blanks, overpainting, buried_roughness
Importing:    proposal, starting_drawing, sheet_frame; saved_mesh
"""
