"""What the families of modes and cutoffs share: random guides, and the checks of a list of modes."""
