"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command((flags.input_file("clauses"),), "examples/rules.cnf")
