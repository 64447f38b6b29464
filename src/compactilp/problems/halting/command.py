"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command((flags.input_file("machine"),), "examples/machine.json --at-most 5")
