"""One class for each way of building a list, all with the face of base.Construction."""
