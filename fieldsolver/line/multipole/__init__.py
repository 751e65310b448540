"""The multipole method, for lines of round wires. Start at `solve`.

The field round each wire is a Fourier series. A wire's concentric layers reflect each harmonic by an exact
factor, and the addition theorem carries the harmonics from wire to wire. More are taken until the matrices
settle. One solver serves the electric potential and the axial vector potential.

The section:      circles, bodies, conductors, section; and scope, for what is left to the mesh
One body:         physics, radial, layers
Between bodies:   harmonics, plane, scattering, skeleton, cavity
The matrices:     converge, residual, cost, matrices, impedance, admittance, sweep
What follows:     waves, series, fields, peaks, energy, losses
"""
