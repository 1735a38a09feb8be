"""A scan as a table: Arrow streams, files, and folders of parts.

Only this package needs pyarrow.
"""
