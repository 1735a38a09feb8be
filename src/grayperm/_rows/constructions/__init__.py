"""The interfaces of a list, and the lists that need no engine."""
