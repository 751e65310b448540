"""The wanted eigenpairs of one pencil, with none missed. Every search follows four rules.

1. The window. The wanted beta^2 lie below k^2 times the largest n^2, and above a floor: zero in a closed
   guide, and the edge of the surroundings' continuum in an open one (`problem`).
2. `shift_invert`. Block Arnoldi iteration finds the eigenvalues nearest to a shift first, and the
   faster the nearer they are. So the shift goes just above the next wanted mode, wherever a cheap solve
   (`scout`), the previous mesh or the iteration itself has shown that to be.
3. A proof of completeness. A search ends when nothing that it has not seen can outrank what it has:
   - a disc round the shift, in which all has converged, covers every place where a rival could lie (`disc`);
   - or, where a continuum crowds the floor and no disc converges, Sylvester's law of inertia counts
     the modes above a level, and as many have been found (`inertia`);
   - or, for a line, one mode takes over half the power of a static field, and so has no rival (`carried`).
   A search that ends without its proof says so in a warning.
4. A filter. An eigenpair is a mode only if it travels, and if it belongs to the guide rather than to the
   PML or to the layers round it (`filters`).

`find.find_modes` chooses among six searches:

    request              module    ranked by          proof
    closed guide         closed    falling beta       disc
    near a given index   nearest   |beta - k near|    disc
    a leaky core         seeded    |beta - k near|    the number of seeds
    open guide           guided    falling beta       inertia
    a line's own modes   carried   share of power     a majority
    an open bend         followed  straight fields    a majority

`evanescent` goes on where `closed` ends, below cutoff.
`guided` takes a short cut, `located`, where a cheap solve has shown the wanted modes to be one close group.
An open line with conductors inside its mesh goes to `carried` too, by way of `lossy_line`, if the count
shows no other mode or if its waves lie off the real axis.

With mirror lines, `parity` runs the search once for each parity, and merges them.

All lengths are scaled, and a `square` is a value of beta^2.
"""
