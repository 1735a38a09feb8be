"""The rows of a rule: the sizes of its subtrees, and a walker for each kind of tree."""
