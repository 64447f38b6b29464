"""The command-line options of a family of sets."""

import click

from compactilp.formats.families.options import ORIENTATIONS
from compactilp.formats.families.source import FAMILY_FORMATS
from compactilp.formats.flags import WEIGHT, columns, file_format, input_file, parsed

FAMILY = (
    input_file("sets"),
    file_format(FAMILY_FORMATS),
    click.Option(
        ["--orient"], type=click.Choice(ORIENTATIONS), help="Read a 0/1 matrix, whose sets are these."
    ),
    parsed("--columns", columns, "SET,ELEMENT[,COST]", "Read a table with a set and an element to a row."),
    *WEIGHT,
)
