"""Pictures, charts, the window and the report. The only package that draws.

Entry points:    results, sections, options
A field:         scene, on quantities, edges and streamlines; picture, atlas, solid, on page;
                 render, offscreen
A section:       drawing, seams, regions, capacitances
Charts:          charts; curves, network, study
To explore in:   window, explorer; report, on packing
"""
