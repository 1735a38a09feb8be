"""What every list must offer, whichever engine makes it, and the lists that need no engine."""
