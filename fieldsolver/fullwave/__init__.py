"""A line held against Maxwell's full equations. Start at `solve`.

Which of the two is due:           wave_check
What the quasi-TEM model misses:   omissions, on bounds, dispersion and common_wave
R, L, G and C of the true modes:   sweep, on parts and matrices
"""
