"""The class of any classical basis, by walking its generating tree with masks of active sites."""
