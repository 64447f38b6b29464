"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command(
    (*flags.EDGE_WEIGHTED, flags.TERMINALS, *flags.DIRECTIONS),
    "examples/roads.csv --terminals Mill,Dock,Inn",
    flags.weighted,
)
