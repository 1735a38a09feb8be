"""Plumbing that knows nothing of permutations: checks, memory, threads, progress and Ctrl-C."""
