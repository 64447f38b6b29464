# Here, so that the command line can list them without loading a reader.
FAMILY_FORMATS = ("orlib", "orlib-columns", "hgr", "json", "csv", "mtx")
ORIENTATIONS = ("rows", "columns")
