PROGRAM_FORMATS = ("mps", "lp")
