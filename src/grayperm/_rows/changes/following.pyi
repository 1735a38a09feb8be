from ..writer.blocks import BlockWalker
from .log import ChangeLog

def follow(log: ChangeLog, walker: BlockWalker) -> None: ...
