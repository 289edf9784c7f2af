"""Columns of figures that are filled one book of contracts at a time."""

from typing import Any

import numpy as np

from maxrel.core.arrays import Ints


class Figures(dict[str, Any]):
    """Columns of one length. One that has not been filled is blank."""

    def __init__(self, length: int) -> None:
        super().__init__()
        self._length = length

    def __missing__(self, key: str) -> Any:
        return self.setdefault(key, np.full(self._length, np.nan))

    def fill(self, at: Ints, **columns: Any) -> None:
        for key, values in columns.items():
            if key not in self and np.asarray(values).dtype == object:
                self[key] = np.full(self._length, None)
            self[key][at] = values
