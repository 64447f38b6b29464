"""From a circuit to one with the same steps, in which each look-up has only the rows that may be needed.

`propagated` keeps every accepted witness. `reduced` keeps a best one: a heuristic finds a witness, and a row
stays only if it is that witness's, or if the dynamic program cannot rule it out of a better one. Both take
polynomial time, never branch, and read no clock.

For example, take the lightest path of 8 vertices in a graph with 240,000 arcs. Each of the 7 look-ups starts
with all of them. The heuristic finds a path of weight w, and an arc stays in the third look-up only if some
walk of less than w has it in third place. If no arc does, the model has only that path's 7 columns.
"""

from collections import Counter
from contextlib import suppress
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from compactilp.search.routes import Role, takes
from compactilp.structures.arrays import Integers, integer_array, narrowed
from compactilp.support.memory import fits
from compactilp.witness.circuit import Circuit, Guess, Linear, Lookup, Step
from compactilp.witness.evaluator import Evaluator, Guessed
from compactilp.witness.presolve import propagation
from compactilp.witness.presolve.beam import candidates
from compactilp.witness.presolve.dynamic_program import DynamicProgram, Pairs
from compactilp.witness.presolve.intervals import Intervals
from compactilp.witness.presolve.joins import Join, joined
from compactilp.witness.presolve.network import Factor, Network, OutOfWork, Read, differing
from compactilp.witness.rows import distinct, length
from compactilp.witness.search.bounds import Empty
from compactilp.witness.stored import stored_rows

# Work counts the numbers that are read, of which a second has about 5 * 10^8. Each listed row adds some.
_PLAIN_WORK, _REDUCING_WORK = 2**28, 2**31
_MOST_CALLS = 2**21  # to list one look-up of a computed table
_WIDTHS = 2**8, 2**13, 2**16  # of the beam, in successive rounds
_MOST_CHECKED = 2**8  # of a beam's candidates
_MOST_ROUNDS = 12
_BYTES_PER_ROW = 48  # in the dynamic program
_MOST_PAIRS, _MOST_JOINED = 2**22, 2**23  # rows, in one join of two factors and in all
_MOST_EXTENDED = 2**18  # rows, in a factor that is given the fields of others

_MOST_FLAGS, _FEW_VALUES = 3, 4  # guesses that a join takes in, and the values of each


class Presolved(NamedTuple):
    circuit: Circuit
    domains: dict[int, Integers]  # the values that are left for a guess, if they are known
    known: Guessed | None = None  # the heuristic's witness


def propagated(circuit: Circuit, size_limit: int) -> Presolved:
    return _Presolve(circuit, size_limit, is_reducing=False).run(_PLAIN_WORK, None)


def reduced(circuit: Circuit, known_cost: int | None, size_limit: int) -> Presolved:
    """Some accepted witness costs no more than `known_cost`. Without a cost, any accepted one will do."""
    return _Presolve(circuit, size_limit, is_reducing=True).run(_REDUCING_WORK, known_cost)


class _Presolve:
    def __init__(self, circuit: Circuit, size_limit: int, is_reducing: bool) -> None:
        self._circuit, self._size_limit, self._is_reducing = circuit, size_limit, is_reducing
        self._best: tuple[int, ...] | None = None  # the circuit's variables, at the heuristic's witness
        self._witness: Guessed | None = None
        self._evaluator: Evaluator | None = None
        self._used: Pairs = Counter()

    def run(self, most_work: int, known_cost: int | None) -> Presolved:
        try:
            self._network = network = Network(self._circuit, most_work)
            with suppress(OutOfWork, MemoryError):
                if known_cost is not None:
                    network.cutoff = min(network.cutoff, known_cost)
                self._narrow()
            return self._result(network)
        except Empty:
            return self._result(None)

    def _narrow(self) -> None:
        network, has_joined = self._network, False
        widths = list(_WIDTHS) if self._is_reducing and takes("beam", Role.HEURISTIC) else []
        propagation.start(network)
        propagation.propagate(network)
        for _ in range(_MOST_ROUNDS):
            propagation.list_computed(network, _MOST_CALLS if self._is_reducing else self._size_limit)
            before = network.rows
            if not fits("the bounds of a table's rows", _BYTES_PER_ROW * before):
                return
            program = DynamicProgram(network, self._used, has_cost=self._is_reducing)
            if widths:
                self._descend(program, widths.pop(0))
            propagation.propagate(network, program.drop_rows())
            if 8 * network.rows > 7 * before:
                if not has_joined:
                    has_joined = True
                    self._join_pairs()
                elif not widths:
                    return

    def _descend(self, program: DynamicProgram, width: int) -> None:
        """From then on, only better witnesses are kept."""
        network, circuit = self._network, self._circuit
        self._evaluator = self._evaluator or Evaluator(circuit)
        guesses = [step for step in circuit.steps if isinstance(step, Guess)]
        forms = [[network.renamed(Linear.of(v)) for v in guess.variables] for guess in guesses]
        for values in islice(candidates(network, program, width), _MOST_CHECKED):
            network.spend(2**8 * len(circuit.steps))
            witness = {
                guess.name: [form.at(values) for form in own] if guess.is_list else own[0].at(values)
                for guess, own in zip(guesses, forms, strict=True)
            }
            found = self._evaluator.run(witness)
            if not isinstance(found, str) and (cost := circuit.objective.at(found)) <= network.cutoff:
                self._witness, self._best, network.cutoff = witness, found, cost - 1
                if not circuit.cost.terms or not network.cost.terms or cost <= network.floor:
                    raise Empty
        if program.floor > program.most:
            raise Empty

    def _join_pairs(self) -> None:
        """Adds factors that join two others, where that brings a cycle or a constraint into one factor.

        A join is never joined again, so none has more than the square of a table's rows.
        """
        network = self._network
        for factor in network.factors:
            if factor.size <= _MOST_EXTENDED:
                propagation.extend(network, factor)
        propagation.propagate(network)
        singles = [factor for factor in network.factors if factor.size > 1]
        fixed = {variable for variable in range(len(network.sizes)) if network.bounds.is_fixed(variable)}
        scopes = {each.support - fixed for each in network.constraints if differing(each.formula) is None}
        scopes |= {network.support(Linear.of(variable)) - fixed for variable, _ in network.cost.terms}
        scopes = {scope for scope in scopes if not any(scope <= each.columns.keys() for each in singles)}
        scopes |= {factor.keys - fixed for factor in singles if len(factor.keys - fixed) > 1}
        covers = {}
        for one, other in combinations(singles, 2):
            network.spend(2**6 * (len(scopes) + len(network.reads)))
            if not (one.keys <= other.columns.keys() or other.keys <= one.columns.keys()):
                reach = self._determined({*one.columns, *other.columns})
                covered = {scope for scope in scopes if scope <= reach}
                if covered and (covered - {one.keys - fixed, other.keys - fixed} or one.keys & other.keys):
                    covers[one, other] = covered
        room = _MOST_JOINED
        while covers := {pair: covered for pair, covered in covers.items() if covered & scopes}:
            network.spend(2**8 * len(covers))
            one, other = pair = min(covers, key=lambda pair: _rank_of_join(pair, covers[pair] & scopes))
            covered = covers.pop(pair)
            join = Join(network, one, other)
            size, width = int(join.counts.sum()), len(one.columns) + len(other.columns)
            if size > min(room, _MOST_PAIRS) or not fits("a join of two tables", 32 * size * width):
                continue
            factor = joined(one, other, *join.pairs(np.arange(one.size)))
            propagation.extend(network, factor)
            propagation.drop_impossible(network, factor, set(factor.columns))
            factor = self._with_flags(factor)
            network.factors.append(factor)
            propagation.propagate(network, propagation.note_values(network, factor))
            room -= factor.size
            scopes -= covered

    def _with_flags(self, factor: Factor) -> Factor:
        """Adds a few guesses of very few values that share constraints with the factor."""
        network = self._network
        near = Counter(
            variable for each in network.touching(factor.columns) for variable in sorted(each.support)
        )
        flags = [
            variable
            for variable, _ in near.most_common()
            if variable not in factor.columns and 1 < len(network.domains.get(variable, ())) <= _FEW_VALUES
        ]
        for variable in flags[:_MOST_FLAGS]:
            values = network.domains[variable]
            if variable not in factor.columns and factor.size * len(values) <= _MOST_EXTENDED:
                rows, places = np.divmod(np.arange(factor.size * len(values)), len(values))
                factor = joined(
                    factor, Factor({variable: values}, len(values), frozenset([variable])), rows, places
                )
                propagation.extend(network, factor)
                propagation.drop_impossible(network, factor, set(factor.columns))
        return factor

    def _determined(self, variables: set[int]) -> set[int]:
        for read in self._network.reads:
            if read.factor is not None and read.factor.keys <= variables:
                variables.update(read.factor.columns)
        return variables

    def _result(self, network: Network | None) -> Presolved:
        """Without a network, nothing is left but the heuristic's witness, if there is one."""
        steps: list[Step] = []
        domains: dict[int, Integers] = {}
        reads = {} if network is None else {id(read.step): read for read in network.reads}
        for step in self._circuit.steps:
            if isinstance(step, Guess):
                pairs = zip(step.variables, step.ranges, strict=True)
                step = step._replace(
                    ranges=tuple(self._values_left(network, *pair, domains) for pair in pairs)
                )
            elif isinstance(step, Lookup):
                step = self._with_rows_left(network, step, reads.get(id(step)))
            steps.append(step)
        return Presolved(self._circuit._replace(steps=tuple(steps)), domains, self._witness)

    def _values_left(
        self, network: Network | None, variable: int, span: range, domains: dict[int, Integers]
    ) -> range:
        own = [] if self._best is None else [self._best[variable]]
        if network is None:
            domains[variable] = integer_array(own)
            return range(own[0], own[0] + 1) if own else span
        (axis,) = propagation.axes(network, (network.renamed(Linear.of(variable)),))
        if not isinstance(axis, range):
            axis = domains[variable] = distinct(np.concatenate([axis, integer_array(own)]))
        ends = [int(axis[0]), int(axis[-1]), *own] if length(axis) else own
        return range(min(ends), max(ends) + 1) if ends else span

    def _with_rows_left(self, network: Network | None, step: Lookup, read: Read | None) -> Lookup:
        table, count = step.table, len(step.keys)
        blocks = [np.zeros((0, count + table.width), np.int64)]
        if network is not None and read is not None and read.factor is not None:
            if read.factor.size > self._size_limit:
                return step  # the lowering refuses it with its size
            network.work_left = 2**62
            intervals = Intervals(network, read.factor)
            forms = read.keys + (read.fields if table.asks_of is None else (Linear(1),))
            blocks.append(np.column_stack([intervals.values(form) for form in forms]))
        elif network is not None:
            keys = tuple(map(network.renamed, step.keys)) if read is None else read.keys
            if propagation.volume(network, keys) * (1 + count + table.width) > self._size_limit // 8:
                return step  # the lowering lists it, or refuses it with its size
            if table.all_rows is not None:
                return step
            blocks.append(table.listed(propagation.axes(network, keys)))
        if self._best is not None:
            row = [form.at(self._best) for form in (*step.keys, *map(Linear.of, step.variables))]
            blocks.append(integer_array(row)[None])
        return step._replace(table=stored_rows(table.name, list(narrowed(np.vstack(blocks)).T), count))


def _rank_of_join(pair: tuple[Factor, Factor], covered: set[frozenset[int]]) -> tuple[int, int, int]:
    """First the joins with the fewest keys, of those the ones that cover most, and of those the smallest."""
    one, other = pair
    return len(one.keys | other.keys), -len(covered), one.size * other.size
