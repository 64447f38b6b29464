"""The problem's own options on the command line."""

from compactilp.formats import flags
from compactilp.formats.programs.source import PROGRAM_FORMATS

COMMAND = flags.Command((flags.input_file("source"), flags.file_format(PROGRAM_FORMATS)), "examples/coins.lp")
