"""Other programs' files, each read into curves, cells or an index.

Any drawing:   drawing, affine, flattening; regions, region_notes, listing
Its layers:    layer_traces, annotation, name_guesses
DXF:           dxf, on dxf_document, dxf_curves, dxf_splines and dxf_plane
SVG:           svg, on svg_document, svg_clones, svg_shapes, svg_style and svg_layers
STEP:          step, on step_faces and step_curves
MSH:           msh, on msh_records and msh_numbers
n and k:       optical_constants, on index_csv, index_rows and loss_columns
"""
