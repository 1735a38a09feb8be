"""A scan as a table: Arrow streams, files, and folders of parts. It needs pyarrow."""
