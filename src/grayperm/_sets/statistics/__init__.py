"""Statistics: their values on given rows, and how a rule adds them up."""
