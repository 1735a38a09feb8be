"""Scans: passes that ask a user's own query of each row."""
