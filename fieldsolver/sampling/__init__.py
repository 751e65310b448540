"""From a result to values on flat tiles: what pictures and VTU files are both made from.

Which field:   subjects, selection
Which part:    frame, framing
Its values:    sampled, on tiles; raster, which makes an image of them
"""
