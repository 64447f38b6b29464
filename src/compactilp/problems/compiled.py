"""The problems whose models come from a witness verifier."""

from abc import abstractmethod
from typing import Any

from compactilp.errors import InputError, TooLarge, warn
from compactilp.exact import Number
from compactilp.ilp.model import Model
from compactilp.ilp.program import Floats
from compactilp.problems.arguments import checked_limit, checked_size_limit
from compactilp.problems.base import Formulation, Instance, Problem
from compactilp.problems.protocol import Protocol
from compactilp.problems.run import Answer, Run
from compactilp.problems.scheme import Scheme
from compactilp.witness.compiler import LOWERINGS, lower


class CompiledProblem(Problem[Instance, Answer]):
    _models: tuple[str, ...] = (*LOWERINGS, "standard")
    _lowered: tuple[str, ...] = LOWERINGS  # the others go to `_formulate`
    _prepared: Scheme[Answer] | None = None

    def protocol(
        self, *, at_most: Number | None = None, at_least: Number | None = None, size_limit: int | None = None
    ) -> Protocol:
        """Prepares the witness verifier, for a solution within the limit or else for a best one."""
        limit, instance = checked_limit(at_most, at_least), self._instance()
        return self._protocol(instance, self._scaled(instance, limit), checked_size_limit(size_limit))

    @abstractmethod
    def _prepare(self, instance: Instance) -> Scheme[Answer]: ...

    def _scheme(self, instance: Instance) -> Scheme[Answer]:
        if self._prepared is None:
            self._prepared = self._prepare(instance)
        return self._prepared

    def _protocol(self, instance: Instance, limit: int | None, size_limit: int | None) -> Protocol:
        scheme = self._scheme(instance)
        return Protocol(self, scheme, scheme.size_for(limit), limit, size_limit)

    def _limit_fits_a_row(self, instance: Instance) -> bool:
        return False

    def _formulate(
        self, instance: Instance, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Answer]:
        raise InputError(f"{self._name} has no model {method}")

    def _build(
        self, instance: Instance, method: str, limit: int | None, size_limit: int | None
    ) -> Formulation[Answer]:
        if method not in self._lowered:
            return super()._build(instance, method, limit, size_limit)
        return self._protocol(instance, limit, size_limit)._formulation(method, size_limit)

    def _search(self, instance: Instance, run: Run[Answer]) -> None:
        run.enter("witness")
        self._solve_model(instance, "witness", run)

    def _solve_model(self, instance: Instance, method: str, run: Run[Answer]) -> None:
        """Without a limit, tries each k in turn: a small model that fails is cheap, and raises the bound."""
        if method not in self._lowered:
            super()._solve_model(instance, method, run)
            return
        run.stage = "preparing the verifier"
        scheme = self._scheme(instance)
        if (floor := scheme.floor()) is not None:
            run.tighten(floor)
        while not run.is_settled:
            start = run.bound if run.limit is None else min(_known(run.limit, scheme.ceiling()))
            k = scheme.sizes[0] if start is None else scheme.size_for(start)
            before = run.bound, run.cutoff
            try:
                self._solve_at(Protocol(self, scheme, k, run.cutoff, run.size_limit), method, run)
            except TooLarge as refusal:
                if run.model_size is None:
                    raise
                warn(f"at k = {k}, {refusal}")
            if (run.bound, run.cutoff) == before:
                break

    def _solve_at(self, protocol: Protocol, method: str, run: Run[Answer]) -> None:
        """A round that improves the solution but proves too little is followed by one for a better solution.

        That round needs only a proof of infeasibility, and digits keep its numbers small for any weights.
        """
        scheme, k, cutoff = protocol._scheme, protocol.parameter, protocol._limit
        run.stage = f"building the model for k = {k}"
        circuit = protocol._circuit if run.limit is None else protocol._circuit.without_cost()
        lowered = lower(circuit, method, run.size_limit, run.solver.back_end)
        run.model_size = Model(lowered.program, k).size()
        # What the model leaves out is no better than these.
        outside = _known(
            None if cutoff is None else cutoff + 1, None if k == scheme.sizes[-1] else scheme.beyond(k)
        )

        # Costs on which a solver would not be believed are rounded. They still guide it, but give no bound.
        program = run.solver.with_credible_costs(lowered.program)

        def on_point(point: Floats) -> None:
            witness = lowered.witness_at(point)
            if protocol.check(witness):
                run.offer(scheme.decode(witness, k))

        def on_bound(bound: int) -> None:
            if run.limit is None and program is lowered.program and not scheme.decides_only:
                run.tighten(min([bound, *outside]))

        run.stage = f"solving the model for k = {k}"
        if run.solver.solve(program, on_point, on_bound):
            return
        if outside:
            run.tighten(min(outside))
        else:
            run.refute()


def _known(*values: Any) -> list[int]:
    return [value for value in values if value is not None]
