"""Estimates from weighted populations. No exact answer rests on anything here."""
