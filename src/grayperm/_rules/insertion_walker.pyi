from .._trees.tree import TreeWalker

class InsertionWalker(TreeWalker): ...

FEW_SHAPES: int
