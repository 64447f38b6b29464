# Here, so that the command line can list them without loading a reader.
PROGRAM_FORMATS = ("mps", "lp")
