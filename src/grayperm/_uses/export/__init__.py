"""Rows as .npy files and as Dask arrays, and the locked files that all saving uses."""
