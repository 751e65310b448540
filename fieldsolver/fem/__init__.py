"""The finite-element method, apart from any one problem. Start at `space`, `linear` or `adapt`.

reference, elements, space          hierarchical bases, quadrature, curved elements, element matrices
linear                              assembly, static condensation, sparse factorisation, inertia
assembly_tree, frontal              the multifrontal method, for full-vector fields
dissection                          the same for a definite matrix, down to its Schur complement
corner_elements                     the fan round a corner as one element, for Laplace's equation
dof_layout, tree_cotree, vector     the unknowns of a full-vector field
mirrored                            the same as a sum of parities, on a mesh with mirror lines
orthonormal, eigen, resonance       shift-invert block Arnoldi, and the cutoffs of a closed guide
indicators, estimate, hp, adapt     the adaptive loop: solve, estimate, mark, refine
superlu, skfem_basis                the sparse LU itself; our space as a scikit-fem Basis
disjoint_sets, arena                union-find, for both kinds of tree; many arrays in one allocation
field, threads                      a solution at any point; the limit on BLAS threads
"""
