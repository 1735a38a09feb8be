"""A list as its user sees it: ranges, chunks, ranks and samples."""
