"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command(
    (*flags.VERTEX_WEIGHTED, flags.vertex_list("--cover", "A cover to build the compact models on.")),
    "examples/junctions.dimacs",
    flags.weighted,
)
