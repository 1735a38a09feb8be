"""The compiled cores. They trust their arguments, which the Python layer checks."""
