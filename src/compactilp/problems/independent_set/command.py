"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command(flags.VERTEX_WEIGHTED, "examples/junctions.dimacs", flags.weighted)
