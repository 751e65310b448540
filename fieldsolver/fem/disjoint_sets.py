"""Union-find, with path halving. On a small graph it ends before SciPy has checked its arguments."""

from __future__ import annotations


class DisjointSets:
    def __init__(self, count: int) -> None:
        self._next = list(range(count))  # towards each set's leader

    def leader(self, member: int) -> int:
        towards = self._next
        while towards[member] != member:
            towards[member] = towards[towards[member]]
            member = towards[member]
        return member

    def join(self, first: int, second: int) -> bool:
        """Under the leader of `first`. False if they were in one set already."""
        first, second = self.leader(first), self.leader(second)
        self._next[second] = first
        return first != second
