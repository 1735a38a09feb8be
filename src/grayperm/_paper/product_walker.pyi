from .._rows.writer.blocks import BlockWalker

class ProductWalker(BlockWalker):
    def __init__(self, counts: list[int], first_split: int, length: int, inverse: bool) -> None: ...
