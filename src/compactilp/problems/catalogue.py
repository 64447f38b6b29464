"""Every problem, in a line. The public names, the commands and the tests all come from here.

A problem's class and its `DEFINITION` are in its folder's `problem.py`, and its own options in `commands.py`.
Neither is loaded until it is used.
"""

from typing import Any, NamedTuple

from compactilp.support.loading import load


class Entry(NamedTuple):
    name: str
    class_name: str
    folder: str
    summary: str

    @property
    def kind(self) -> Any:
        return load(f"problems.{self.folder}.problem", self.class_name)

    @property
    def definition(self) -> Any:
        return load(f"problems.{self.folder}.problem", "DEFINITION")

    @property
    def command(self) -> Any:
        return load("problems.commands", "COMMANDS")[self.name]


_ENTRIES = (
    Entry("vertex-cover", "VertexCover", "vertex_cover", "The lightest vertices that touch every edge."),
    Entry(
        "independent-set", "IndependentSet", "independent_set", "The heaviest vertices with no edge between."
    ),
    Entry(
        "connected-vertex-cover", "ConnectedVertexCover", "connected_cover", "The lightest connected cover."
    ),
    Entry("steiner-tree", "SteinerTree", "steiner_tree", "The lightest tree through the terminals."),
    Entry("prize-collecting-tree", "PrizeCollectingTree", "prize_tree", "The tree whose prizes pay best."),
    Entry("multiway-cut", "MultiwayCut", "multiway_cut", "The lightest cut between the terminals."),
    Entry("r-way-cut", "RWayCut", "r_way_cut", "The lightest edges that leave R components."),
    Entry("longest-path", "LongestPath", "longest_path", "The longest path that repeats no vertex."),
    Entry(
        "string-partition", "StringPartition", "string_partition", "The fewest blocks that two strings share."
    ),
    Entry("discretize", "Discretization", "discretize", "The fewest thresholds that separate classes."),
    Entry("set-cover", "SetCover", "set_cover", "The cheapest sets that hold every element."),
    Entry("hitting-set", "HittingSet", "hitting_set", "The cheapest elements that meet every set."),
    Entry("ilp", "IntegerProgram", "integer_program", "The optimum of an integer program."),
    Entry("min-ones", "MinOnes", "min_ones", "The fewest true variables for a CNF formula."),
    Entry("ndtm-halting", "NDTMHalting", "halting", "A Turing machine's shortest halting run."),
)
CATALOGUE = {entry.name: entry for entry in _ENTRIES}

# The module of each public name.
HOMES = {entry.class_name: f"problems.{entry.folder}.problem" for entry in _ENTRIES} | {
    **dict.fromkeys(["CompactILPError", "CompactILPWarning", "InputError"], "support.errors"),
    **dict.fromkeys(["Progress", "Proof", "Result", "Status", "Verdict"], "solving.result"),
    "Model": "solving.model",
    "OptimalDiscretizer": "problems.discretize.transformer",
    "Protocol": "solving.protocol",
    "Table": "witness.language.table",
    "Verifier": "solving.verifier",
    "Witness": "witness.language.witness",
}
