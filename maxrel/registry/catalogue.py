"""The models that others add: installed packages, and folders that the user named."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from maxrel.core.errors import InputError, ModelError
from maxrel.core.model import Model
from maxrel.core.text import listed
from maxrel.declare.loading import load_file
from maxrel.registry.built_in import BUILT_IN


def spelt(name: str) -> str:
    """The spelling by which names are compared."""
    return name.strip().lower().replace("_", "-")


@dataclass
class Catalogue:
    """Added models by name, and what went wrong in loading them. One failure hides no other model."""

    claims: dict[str, dict[Model, str]] = field(default_factory=dict)
    """For each name, the models that have it, each with where it came from."""
    aliases: dict[str, str] = field(default_factory=dict)
    """A model's name, by that of its entry point."""
    failures: dict[str, str] = field(default_factory=dict)
    """Why a file or an entry point did not load, by its own name."""

    def add_folder(self, folder: Path) -> None:
        for path in sorted(folder.glob("[!_.]*.py")):
            try:
                self._add(load_file(path), str(path))
            except ModelError as error:
                self._fail(path.stem, str(error))

    def add_entry_point(self, entry: EntryPoint) -> None:
        origin = f"the entry point {entry.name} = {entry.value}"
        try:
            found = entry.load()
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            self._fail(entry.name, f"{origin} cannot load ({cause}). Mend or uninstall its package.")
            return
        candidates = vars(found).values() if isinstance(found, ModuleType) else [found]
        models = [item for item in candidates if isinstance(item, Model)]
        if not models:
            self._fail(entry.name, f"{origin} is no model. Put @maxrel.convex or @maxrel.numeric above it.")
        if len(models) == 1:
            self.aliases[spelt(entry.name)] = spelt(models[0].name)
        self._add(models, origin)

    def models(self) -> dict[str, Model]:
        """The models whose names are theirs alone."""
        return {name: next(iter(self.claims[name])) for name in sorted(self.claims) if not self.clash(name)}

    def clash(self, name: str) -> str | None:
        """What to say if a name is taken twice."""
        origins = list(self.claims.get(name, {}).values())
        if origins and name in BUILT_IN:
            problem = f"the name {name} is taken by a built-in model, which is the one that it runs"
        elif len(origins) > 1:
            problem = f"the name {name} is taken more than once"
        else:
            return None
        return f"{listed(origins)}: {problem}. Rename the function, or run its file by its path."

    def problems(self) -> list[str]:
        """Every failure and clash."""
        return [*self.failures.values(), *filter(None, map(self.clash, self.claims))]

    def _add(self, models: Iterable[Model], origin: str) -> None:
        for model in models:
            rivals = self.claims.setdefault(spelt(model.name), {})
            if not any(_same(model, rival) for rival in rivals):
                rivals[model] = origin

    def _fail(self, name: str, message: str) -> None:
        self.failures[spelt(name)] = f"{self.failures.get(spelt(name), '')} {message}".strip()


def catalogue(folders: Iterable[str] = (), installed: bool = True) -> Catalogue:
    """Load the entry points, if ``installed``, and the folders given here or in ``MAXREL_MODELS``."""
    found = Catalogue()
    for entry in entry_points(group="maxrel.models") if installed else ():
        found.add_entry_point(entry)
    asked = list(folders)
    # An empty item of the variable would stand for the working directory, which nobody asked for.
    named = filter(None, [*asked, *os.environ.get("MAXREL_MODELS", "").split(os.pathsep)])
    for folder in {os.path.realpath(os.path.expanduser(name)): name for name in named}.values():
        if os.path.isdir(os.path.expanduser(folder)):
            found.add_folder(Path(folder).expanduser())
        elif folder in asked:
            raise InputError(f"--models {folder}: there is no such folder. Name a folder of model files.")
        else:
            found.failures[folder] = f"MAXREL_MODELS names {folder}, which is no folder. Mend or unset it."
    return found


def _same(first: Model, second: Model) -> bool:
    """Whether one declaration was reached twice, as when a file imports its neighbour's model."""
    return first is second or bool(
        first.path and second.path and first.path.resolve() == second.path.resolve()
    )
