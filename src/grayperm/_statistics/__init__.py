"""Statistics and restrictions: on given rows, and as a rule reads them."""
