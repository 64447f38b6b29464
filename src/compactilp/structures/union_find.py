"""Disjoint sets of integers, each of which starts alone."""


class UnionFind:
    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def find(self, item: int) -> int:
        parents = self._parents
        while (parent := parents.get(item, item)) != item:
            parents[item] = item = parents.get(parent, parent)
        return item

    def join(self, one: int, other: int) -> bool:
        """False if they were together already."""
        one, other = self.find(one), self.find(other)
        self._parents[one] = other
        return one != other
