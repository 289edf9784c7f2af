"""What travels to a worker and back. All of it is bytes, so a scheduler needs none of its classes."""

import io
import marshal
import pickle
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
import pandas as pd

from maxrel.batch.chunk import Task
from maxrel.core.answers import Answers
from maxrel.core.arrays import Column
from maxrel.core.cases import Cases
from maxrel.core.errors import MaxrelError, ModelError
from maxrel.core.model import Model
from maxrel.declare.user_code import modules_beside

_MANY_LABELS = 1000
_REGISTERING = threading.Lock()
_held = threading.local()


def pack_task(model: Model, solver: str) -> bytes:
    """A task with the user's own code inside it, so that a worker need not have the model's file."""
    task = Task(model.solve, solver)
    with suppress(Exception), _by_value(model.path):
        return _pickled(task)
    try:  # a neighbouring module that cannot be copied may still be importable where it is going
        return _pickled(task)
    except Exception as error:
        raise ModelError(
            f"{model.path or model.name}: the model cannot be sent to other processes ({error}). "
            "Open files, locks and connections inside its function, or run it in one process."
        ) from None


def unpack_task(task: bytes) -> Task:
    """A copy of a task that shares nothing with the original."""
    try:
        unpacked: Task = pickle.loads(task)
    except Exception as error:
        raise ModelError(
            f"A worker cannot load the model ({type(error).__name__}: {error}). "
            "Give the workers the same Python and packages as this machine."
        ) from None
    return unpacked


def pack_cases(cases: Cases) -> bytes:
    """A chunk, without the labels that only other chunks use."""
    return _pickled(_trimmed(cases))


def reply_to(task: bytes, chunk: bytes) -> bytes:
    """In a worker: the answers to a chunk, or the error that must stop the run.

    Each thread keeps its last task, and with it whatever the model has compiled.
    """
    try:
        if getattr(_held, "pickled", None) != task:
            _held.task, _held.pickled = unpack_task(task), task
        return pickle.dumps(_held.task(pickle.loads(chunk)))
    except MaxrelError as error:
        return pickle.dumps(error)


def unpack_reply(reply: bytes) -> Answers:
    """The answers in a worker's reply. An error in it is raised here."""
    content: Answers | MaxrelError = pickle.loads(reply)
    if isinstance(content, MaxrelError):
        raise content
    return content


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the name of the file that code came from, which messages cite and cloudpickle drops."""

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, CodeType):
            return marshal.loads, (marshal.dumps(item),)
        return super().reducer_override(item)


def _pickled(item: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(item)
    return stream.getvalue()


@contextmanager
def _by_value(path: Path | None) -> Iterator[None]:
    """Have cloudpickle copy a model's package and the modules beside it, where it would only name them."""
    with _REGISTERING:
        folders = path.resolve().parents if path else ()
        top = next((folder for folder in folders if not (folder / "__init__.py").exists()), None)
        neighbours = modules_beside(top) if top else {}
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = {module for module in neighbours.values() if module.__name__ not in registered}
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _trimmed(cases: Cases) -> Cases:
    linked = {key: _trimmed(other) for key, other in cases.linked.items()}
    return replace(cases, rows=_used_labels(cases.rows), values=_used_labels(cases.values), linked=linked)


def _used_labels(columns: Mapping[str, Column]) -> dict[str, Column]:
    return {
        key: column.remove_unused_categories()
        if isinstance(column, pd.Categorical) and len(column.categories) > _MANY_LABELS
        else column
        for key, column in columns.items()
    }
