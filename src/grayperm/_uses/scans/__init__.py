"""Scans: passes that ask a user's own question of each row."""
