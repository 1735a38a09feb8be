"""A whole rule, derived level by level from a recipe."""
