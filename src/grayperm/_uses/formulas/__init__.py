"""From the terms of a sequence to its equation, and back. python-flint does the algebra."""
