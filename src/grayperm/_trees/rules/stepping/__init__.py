"""One step of a rule: from a label and a choice to the label of the son."""
