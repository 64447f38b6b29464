"""The problem as a value."""

import numpy as np

from compactilp.problems.set_cover.check import check_sets
from compactilp.problems.set_cover.formulations import direct_model
from compactilp.problems.set_cover.protocol import CoverScheme
from compactilp.problems.set_cover.search import search
from compactilp.solving.compiled import by_verifier
from compactilp.solving.definition import Definition, SolutionKind
from compactilp.solving.methods import by_model, by_search
from compactilp.solving.run import Objective
from compactilp.solving.solutions import parse_labels
from compactilp.structures.arrays import Integers, first_true, mask_of
from compactilp.structures.family import Family
from compactilp.support.errors import shown


def covering(name: str, noun: str, left_out: str, impossible: str) -> Definition[Family, Integers]:
    """Set cover and hitting set differ only in what they call things. `noun` is what is chosen."""

    def obstacle(family: Family) -> str | None:
        bare = first_true(~mask_of(family.items, len(family.elements)))
        return None if bare is None else impossible.format(shown(family.elements[bare]))

    return Definition(
        name=name,
        solution=SolutionKind(
            f"{noun}s",
            lambda family, chosen: family.names.of(np.flatnonzero(mask_of(chosen, len(family.sets)))),
            lambda family, solution: parse_labels(family.names, solution, f"{noun}s", f"there is no {noun}"),
        ),
        objective=lambda family: Objective.of(family.costs),
        check=lambda family, chosen: check_sets(family, chosen, left_out),
        methods={
            "auto": by_search(search),
            "compact": by_model(lambda family, limit, _: direct_model(family, limit, is_compact=True)),
            **by_verifier("witness", "set-cover"),
            "standard": by_model(lambda family, limit, _: direct_model(family, limit, is_compact=False)),
        },
        obstacle=obstacle,
        prepare=CoverScheme,
    )


DEFINITION = covering("set-cover", "set", "the element {} is not covered", "the element {} is in no set")
