"""What a construction and its walker must offer, and what turns their blocks into bytes."""
