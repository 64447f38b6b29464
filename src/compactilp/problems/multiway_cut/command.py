"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command(
    (
        *flags.EDGE_WEIGHTED,
        flags.WEIGHTS_FILE,
        flags.TERMINALS,
        flags.flag("--edges", "Delete edges, and not vertices."),
        flags.flag("--deletable-terminals", "Let terminals be deleted too."),
        flags.UNDIRECTED,
    ),
    "examples/roads.csv --terminals Mill,Inn",
    flags.weighted,
)
