"""The problem's own options on the command line."""

from compactilp.formats import flags

COMMAND = flags.Command(
    (
        flags.input_file("data"),
        flags.parsed(
            "--features",
            flags.columns,
            "A,B",
            "Columns to cut: names, or numbers from 1.  [default: all others]",
        ),
        flags.parsed("--label", flags.column, "C", "The column of the classes.  [default: the last]"),
        flags.flag("--drop-conflicts", "Leave out equal points that have different labels."),
    ),
    "examples/fruit.csv --features width,height --label kind",
)
