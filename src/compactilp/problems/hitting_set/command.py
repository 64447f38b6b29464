"""The problem's own options on the command line."""

from compactilp.formats import flags
from compactilp.formats.families.flags import FAMILY

COMMAND = flags.Command(FAMILY, "examples/teams.hgr", flags.weighted)
