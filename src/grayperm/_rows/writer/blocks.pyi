from .writer import Walker

MOST_ROWS: int

class BlockWalker(Walker):
    @property
    def has_tables(self) -> bool: ...
