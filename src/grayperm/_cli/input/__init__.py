"""Reads the rows and the bases in users' files: text, .npy, Parquet and Arrow."""
