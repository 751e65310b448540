"""A length of line, and what is computed on it: crosstalk, pulses, induction and any response.

Each starts from a `route.Route` and goes the same way:

1. `wiring` finds the conductors, the circuits and the screens.
2. `rlgc` solves the field for R, L, G and C, at several angles if twisted (`twisted_solve`, `twist/`).
3. `scattering` solves the telegrapher's equations, V' = -Z I and I' = -Y V, for each run, and joins the runs.
4. `terminations` connects loads and sources.
5. `error_probes` repeats steps 3 and 4 with perturbed matrices, for the error.
6. `consequences` and `causality` say what the model's own error does to the result, and `assumptions` where
   the model does not hold for this length.

The analyses are `crosstalk`, `response`, `induced` and `pulse`, on `inputs`, `solved_route` and
`loop_matrices`. Their results, tables and parts are in the files that begin with their names.

`line` is the public `solve_line`, which stands here because the mean over the lays needs `twist/`.

Paul, Analysis of Multiconductor Transmission Lines, 2nd ed. (Wiley, 2008) has the theory of such lines.
"""
