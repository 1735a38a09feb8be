"""One step of a rule: from a label and a choice, the label of the son."""
