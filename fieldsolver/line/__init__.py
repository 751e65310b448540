"""Quasi-TEM lines: electrostatics, eddy currents, circuits and couplings. Start at `solve`.

The problem:      terminals, domain, open_boundary, coefficients
Static C and L:   static, on laplace, schur and error_probes; kinetic, where a sheet has an inductance
At frequencies:   losses calls the next two
G and C:          admittance, on reduced_basis
R and L:          impedance, on eddy_mesh, eddy_drives, eddy, sheets, reduced_model and eddy_error;
                  quasi_tm, where a medium conducts or a surface is rough
Braids, GMR:      stand_ins, on weave, after either method; data_sheet_wires for their model error
Without a mesh:   multipole; choice picks the method, and survey is what either tells of its fields
Bonded sheaths:   bonding, which also transposes strands
Shares:           energy and loss_shares; on a mesh, mesh_energy and mesh_losses
What follows:     rlgc; circuits, on circuit_pairs; capacitances, systems, propagation, fields, peaks,
                  swept_peaks, validity; and result, on read_only
Printing:         tables, on summary, static_tables, pair_tables, system_tables and energy_tables
"""
