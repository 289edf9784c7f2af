"""Users' names within a message."""

from collections.abc import Sequence

from maxrel.core.text import listed


def some(names: Sequence[str], most: int = 5) -> str:
    """``"a", "b" and 7 more``."""
    shown = [f'"{name}"' for name in names[:most]]
    return listed([*shown, f"{len(names) - most:,} more"] if len(names) > most else shown)
