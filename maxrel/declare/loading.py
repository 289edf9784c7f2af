"""Running a model file, and saying plainly why one cannot be run."""

import hashlib
import sys
import threading
import traceback
from pathlib import Path
from types import ModuleType

from maxrel.core.errors import ModelError
from maxrel.core.model import Model

_LOCK = threading.RLock()


def load_file(path: Path) -> list[Model]:
    """The models that a file declares."""
    name = f"maxrel_model_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}"
    module = ModuleType(name)
    module.__file__ = str(path)
    with _LOCK:
        sys.modules[name] = module
        try:
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
        finally:
            del sys.modules[name]
    return [item for item in vars(module).values() if isinstance(item, Model)]
