"""Succession rules derived for any basis, and the rows that come from them."""
