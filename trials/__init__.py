"""Long runs that put the solver and its readers on trial. See docs/trials.md."""
