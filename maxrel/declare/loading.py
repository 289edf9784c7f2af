"""Running a model file, and saying plainly why one cannot be run."""

import ast
import hashlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from maxrel.core.errors import ModelError
from maxrel.core.model import Model
from maxrel.core.text import suggestion
from maxrel.declare.user_code import line_in, modules_beside

_IMPORTING = threading.RLock()
_DECORATORS = ("convex", "numeric")
_USUAL_IMPORTS = {"cp": "import cvxpy as cp", "np": "import numpy as np", "maxrel": "import maxrel"}


def load_file(path: Path) -> list[Model]:
    """The models that a file declares; failing those, the ones it imports. Each call reads it afresh."""
    tree = _parsed(path)
    _refuse_namesakes(tree, path)
    digest = hashlib.sha256(bytes(path.resolve())).hexdigest()
    module = ModuleType(f"maxrel_model_{digest[:12]}")
    module.__file__ = str(path)
    try:
        with _as_if_imported(module, path.resolve().parent):
            exec(compile(tree, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise _explained(error, path) from error
    models = list(dict.fromkeys(item for item in vars(module).values() if isinstance(item, Model)))
    return [model for model in models if model.path == path] or models


def sample_table(model: Model) -> tuple[str, bytes] | None:
    """The name and content of an input that runs: the model's own, or the .csv of the same name beside it."""
    if model.example is not None:
        return f"the example of {model.name}", model.example.encode()
    beside = model.path.with_suffix(".csv") if model.path else None
    return (str(beside), beside.read_bytes()) if beside and beside.is_file() else None


def _parsed(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes(), str(path))
    except FileNotFoundError:
        raise ModelError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise ModelError(f"{path} cannot be read: {error.strerror}. Name a model's .py file.") from None
    except (SyntaxError, ValueError) as error:
        raise _explained(error, path) from None


def _refuse_namesakes(tree: ast.Module, path: Path) -> None:
    """Python lets a second ``def`` replace the first in silence, and the wrong model would run."""
    lines: dict[str, int] = {}
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and any(
            ast.unparse(decorator).rpartition(".")[2] in _DECORATORS for decorator in node.decorator_list
        ):
            first = lines.setdefault(node.name.strip("_"), node.lineno)
            if first != node.lineno:
                raise ModelError(
                    f"{path}, line {node.lineno}: the name {node.name} is already taken by the model at "
                    f"line {first}. Rename one of them."
                )


@contextmanager
def _as_if_imported(module: ModuleType, folder: Path) -> Iterator[None]:
    """Let the file import its neighbours, which come after installed packages, and then forget them all.

    Forgotten, they cannot be taken for another folder's files of the same names.
    """
    with _IMPORTING:
        known = set(sys.modules)
        sys.modules[module.__name__] = module
        sys.path.append(str(folder))
        try:
            yield
        finally:
            if str(folder) in sys.path:
                del sys.path[-1 - sys.path[::-1].index(str(folder))]
            for name in {module.__name__, *modules_beside(folder)} - known:
                sys.modules.pop(name, None)


def _explained(error: BaseException, path: Path) -> ModelError:
    if isinstance(error, ModelError) and str(error).startswith(str(path)):
        return ModelError(str(error))
    own_syntax = isinstance(error, SyntaxError) and error.filename in (None, str(path))
    line = getattr(error, "lineno", None) if own_syntax else line_in(error, str(path))
    place = f"{path}, line {line}" if line else str(path)
    if isinstance(error, ModelError):
        return ModelError(f"{place}: {error}")
    if own_syntax:
        return ModelError(f"{place}: syntax error ({error.args[0]}). Mend the Python there.")
    if isinstance(error, SystemExit):
        return ModelError(f'{place}: it exits as it loads. Put that under if __name__ == "__main__".')
    return ModelError(f"{place}: it cannot load ({type(error).__name__}: {error}). {_remedy(error)}")


def _remedy(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        return "Install that package where maxrel is installed, or put its file beside this one."
    if isinstance(error, NameError) and error.name in _USUAL_IMPORTS:
        return f'Add the line "{_USUAL_IMPORTS[error.name]}" at the top.'
    if isinstance(error, AttributeError) and isinstance(error.obj, ModuleType) and error.name:
        return f"Mend that line.{suggestion(error.name, dir(error.obj))}"
    if isinstance(error, TypeError) and str(error).startswith(tuple(f"{name}()" for name in _DECORATORS)):
        return "The decorator goes on the line above a def, with no brackets."
    return "Mend that line."
