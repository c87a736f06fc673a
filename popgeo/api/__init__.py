"""The library: the commands' stages on DataFrames, with no files needed."""
