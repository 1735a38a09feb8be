"""The walkers' common base, and the kernels that turn their blocks into bytes."""
