"""Equations over small ranges, such as market split, by enumerating a lattice (Wassermann, 2002).

The box lies within a ball around its middle, so every solution is among the lattice's points in that ball.
After block reduction, those are few and quick to list. Listing them all is a proof. Where that would take
long, it takes turns with tries that prune hard, each on another basis (Gama, Nguyen and Regev, 2010).

For example, every 0/1 point x of 50 columns has 2 x - 1 at the distance sqrt(50) from 0, and any other whole
point is further. So the equations' whole solutions within that distance are just their 0/1 solutions.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from compactilp import _native
from compactilp.ilp.exact.lattice import Lattice, boxed_lattice, centred, weights_for
from compactilp.ilp.exact.relaxation import Relaxation
from compactilp.ilp.exact.subproblem import Subproblem
from compactilp.ilp.matrices import product, solve_exactly
from compactilp.ilp.program import Floats
from compactilp.search.routes import Turns
from compactilp.structures.arrays import Exact, Integers, magnitude, narrowed
from compactilp.support.stopping import check_stop, stop_flag

MOST_COLUMNS = 100
_ENTRY_BITS = 24  # of a basis that floating point can reduce
_RADIUS_BITS, _TRIANGLE_BITS = 29, 33
_BLOCK_SIZES, _TOURS = (10, 24), 4
_NODES, _NODE_WORK, _POINTS = 400_000, 0.008, 2000  # in one stretch
_POINT_WORK = 0.01  # for each entry of the basis
_QUICK_NODES, _HOPELESS_NODES = 2 * 10**7, 10**11
_FIRST_TRY_NODES, _TRY_GROWTH = 3 * 10**6, 1.2
_BINS = 200


def enumerate_lattice(relaxation: Relaxation) -> Turns:
    """First for the solutions that meet the bound, if the reduced costs fix many columns for those."""
    whole = relaxation.narrowed()
    if whole is None:
        return
    bound = relaxation.subproblem.incumbent.bound
    tight = None if bound == -math.inf else relaxation.narrowed(bound)
    if tight is not None and tight.program.width < whole.program.width:
        yield from _enumerate(tight)
    if (whole := relaxation.narrowed()) is not None:
        yield from _enumerate(whole)


def _enumerate(subproblem: Subproblem) -> Turns:
    program = subproblem.program
    if not program.is_bounded or len(program.equations) == 0 or program.width > MOST_COLUMNS:
        return
    if (lattice := boxed_lattice(subproblem)) is None:
        return
    yield program.width**3 / 5
    weights = weights_for(program.upper - program.lower)
    if magnitude(lattice.basis * weights).bit_length() > _ENTRY_BITS:
        return
    ball = _Ball(subproblem, lattice, weights)
    for block_size in _BLOCK_SIZES:
        if ball.expected_nodes() > _QUICK_NODES / 100:
            yield ball.reduce(block_size, 0)
    nodes = ball.expected_nodes()
    proof = ball.list_all() if nodes < _HOPELESS_NODES else iter(())
    if nodes < _QUICK_NODES:
        yield from proof
        return
    budget: float = _FIRST_TRY_NODES
    for number in count(1):
        budget = min(budget * _TRY_GROWTH, _HOPELESS_NODES)
        yield from ball.list_some(budget)
        share = min(1.0, 100 * _QUICK_NODES / nodes)
        yield from (work for _, work in zip(range(int(share * budget / _NODES) + 1), proof, strict=False))
        if subproblem.incumbent.is_settled:
            return
        yield ball.reduce(_BLOCK_SIZES[-1], number)


@dataclass(frozen=True)
class _Triangle:
    """The vectors in their own orthogonal frame, scaled and rounded. The origin is the last row."""

    entries: Integers
    scale_bits: int


class _Ball:
    """A point x is at `weights * (2 x - lower - upper)`. Those of the box have `square` as their limit."""

    def __init__(self, subproblem: Subproblem, lattice: Lattice, weights: Exact) -> None:
        self._subproblem, self._program = subproblem, subproblem.program
        self._lattice, self._weights = lattice, weights
        self._square = int((((self._program.upper - self._program.lower) * weights) ** 2).sum())

    def reduce(self, block_size: int, shuffle_seed: int) -> float:
        basis = (self._lattice.basis * self._weights).astype(np.int64)
        work = _native.reduce_by_blocks(basis, block_size, _TOURS, shuffle_seed, stop_flag())
        check_stop()
        lattice = Lattice(self._lattice.origin, basis // self._weights)
        self._lattice = centred(lattice, self._program, self._weights)
        return _NODE_WORK * work + basis.size * len(basis) / 20

    def _vectors(self) -> Exact:
        """Of the basis, and then the origin."""
        program, lattice = self._program, self._lattice
        origin = 2 * lattice.origin - program.lower - program.upper
        vectors: Exact = np.vstack([2 * lattice.basis, origin]) * self._weights
        return vectors

    def _frame(self) -> Floats:
        """Lower triangular, with the same products between its rows as the vectors have."""
        vectors = self._vectors().astype(np.float64)
        padded = np.hstack([vectors, np.zeros((len(vectors), 1))])
        upper = np.linalg.qr(padded.T).R
        frame: Floats = upper.T * np.where(upper.diagonal() < 0, -1, 1)
        return frame

    def expected_nodes(self) -> float:
        frame = self._frame()
        return _expected_nodes(
            frame.diagonal()[:-1], self._square - frame[-1, -1] ** 2, np.ones(len(frame) - 1)
        )

    def list_some(self, nodes: float) -> Turns:
        frame = self._frame()
        square = self._square - frame[-1, -1] ** 2
        shares = _pruning(frame.diagonal()[:-1], square, nodes)
        triangle = self._rounded(frame)
        limits = (shares * square * (1 + 1e-6) * 4.0**triangle.scale_bits).astype(np.int64)
        stretches = self._list(self._lattice, _points(triangle, limits))
        yield from (work for _, work in zip(range(int(3 * nodes / _NODES) + 1), stretches, strict=False))

    def list_all(self) -> Turns:
        """On the basis as it is now."""
        triangle, lattice = self._rounded(self._frame()), self._lattice
        limit = self._safe_limit(triangle)

        def listing() -> Turns:
            if limit >= 2 ** (2 * _RADIUS_BITS + 2):
                return
            points = _points(triangle, np.full(len(lattice.basis), max(limit, -1)))
            yield from self._list(lattice, points)
            if points.is_done and not points.has_overflowed:
                self._subproblem.incumbent.close()

        return listing()

    def _rounded(self, frame: Floats) -> _Triangle:
        bits = min(
            _RADIUS_BITS - self._square.bit_length() // 2 - 1,
            _TRIANGLE_BITS - math.frexp(np.abs(frame).max())[1],
        )
        entries = np.rint(np.ldexp(frame, bits)).astype(np.int64)
        np.fill_diagonal(entries, np.maximum(entries.diagonal(), 1))
        return _Triangle(entries, bits)

    def _safe_limit(self, triangle: _Triangle) -> int:
        """What the rounded squared length of a point in the ball is at most, however the rounding went.

        With G the vectors' products, T the triangle and z the steps followed by 1, the two squared lengths
        differ by z (T T' - s G) z. Each step is bounded exactly, by G's inverse.
        """
        vectors, entries = self._vectors(), triangle.entries.astype(object)
        gram, up, down = (
            product(vectors, vectors.T),
            max(0, triangle.scale_bits),
            max(0, -triangle.scale_bits),
        )
        errors = np.abs((product(entries, entries.T) << 2 * down) - (gram << 2 * up))
        size = len(vectors) - 1
        sides = np.column_stack([np.eye(size, dtype=np.int64), gram[:size, size]])
        solved, divisor = solve_exactly(gram[:size, :size], sides)
        reach = [
            math.isqrt(self._square * solved[i, i] // divisor) + abs(solved[i, size]) // divisor + 2
            for i in range(size)
        ]
        steps = np.array([*reach, 1], object)
        return int((((self._square << 2 * up) + steps @ errors @ steps) >> 2 * down) - entries[-1, -1] ** 2)

    def _list(self, lattice: Lattice, points: _native.BallPoints) -> Turns:
        subproblem, program = self._subproblem, self._program
        basis, origin = narrowed(lattice.basis), narrowed(lattice.origin)
        lower, upper = narrowed(program.lower), narrowed(program.upper)
        while not points.is_done and not subproblem.incumbent.is_settled:
            steps = points.run(_NODES, _POINTS).reshape(-1, len(basis))
            check_stop()
            found = origin + steps @ basis
            offer_cheapest(subproblem, found[((lower <= found) & (found <= upper)).all(axis=1)])
            yield _NODES * _NODE_WORK + _POINT_WORK * len(steps) * basis.size / 10


def offer_cheapest(subproblem: Subproblem, points: Integers) -> None:
    """Of points in the program's box, the cheapest that keeps its rows."""
    program = subproblem.program
    if len(points) == 0:
        return
    forms = np.vstack([program.rows.matrix(program.width), program.cost])
    is_short = magnitude(forms) * magnitude(points) * program.width < 2**62 and forms.dtype != object
    values = points @ forms.T if is_short else product(points, forms.T)
    least, most = program.rows.exact_limits()
    holds = np.flatnonzero(((least <= values[:, :-1]) & (values[:, :-1] <= most)).all(axis=1))
    if len(holds) and values[best := holds[values[holds, -1].argmin()], -1] <= subproblem.incumbent.cutoff:
        subproblem.offer(points[best])


def _points(triangle: _Triangle, limits: Integers) -> _native.BallPoints:
    entries = triangle.entries
    return _native.BallPoints(np.ascontiguousarray(entries[:-1, :-1]), entries[-1, :-1].copy(), limits)


def _expected_nodes(diagonal: Floats, square: float, shares: Floats) -> float:
    """By the Gaussian heuristic: each level has as many as its volume holds cells of the lattice."""
    if square <= 0:
        return 0.0
    edges = np.sqrt(np.maximum(np.arange(_BINS + 2) - 0.5, 0) * square / _BINS)
    lengths = 2 * np.diff(edges)  # of the values whose square falls into each bin
    counts, total = np.ones(1), 0.0
    for size, share in zip(diagonal[::-1], shares[::-1], strict=True):
        counts = np.convolve(counts, lengths / max(size, 1e-9))[: int(share * _BINS) + 1]
        total += counts.sum()
        if total > 1e100:
            break
    return total


def _pruning(diagonal: Floats, square: float, nodes: float) -> Floats:
    """The share of the squared radius that each level may use, so that about so many nodes are left."""
    depths = np.arange(len(diagonal), 0, -1) / len(diagonal)

    def shares(middle: float) -> Floats:
        return np.interp(depths, [0, 0.5, max(0.6, min(0.97, 1.35 - middle)), 1], [middle / 4, middle, 1, 1])

    low, high = 0.01, 1.0
    for _ in range(7):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if _expected_nodes(diagonal, square, shares(middle)) < nodes else (low, middle)
        )
    return shares(low)
