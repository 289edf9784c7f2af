"""``maxrel models``: what can be run, and what each model takes and gives."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from maxrel.api.audits import audit_model, is_scenario
from maxrel.api.checking import sample_upload
from maxrel.cli.streams import models_aside, say_notes, writing_results
from maxrel.core.document import Block, Grid, Heading, Paragraph
from maxrel.core.model import Model
from maxrel.core.schema import Field, Schema
from maxrel.core.text import listed
from maxrel.declare.loading import sample_table
from maxrel.registry.built_in import BUILT_IN, built_in
from maxrel.registry.catalogue import catalogue
from maxrel.registry.finding import find
from maxrel.report.terminal import as_text


def show_all(folders: Sequence[str]) -> None:
    """List the models, and say which files could not be loaded."""
    with models_aside():
        added = catalogue(folders)
    models = {**{name: built_in(name) for name in BUILT_IN}, **added.models()}
    rows = [(name, model.doc.partition("\n")[0]) for name, model in models.items()]
    hint = Paragraph('"maxrel models NAME" describes one; add --example for an input that runs.')
    _show([Grid(pd.DataFrame(rows, columns=["model", "what it answers"])), hint])
    say_notes(added.problems())


def show_one(name: str, folders: Sequence[str], example: bool) -> None:
    """Describe a model, or print an input that it runs on."""
    with models_aside():
        model, notes = find(name, folders)
    say_notes(notes)
    if example:
        content = sample_upload(model).content
        with writing_results():
            sys.stdout.buffer.write(content)
    elif is_scenario(model):
        _show(_description(audit_model(model, comparing=False)[0], name, f"audit - --model {name}"))
    else:
        _show(_description(model, name, f"run {name} -"))


def _show(blocks: Iterable[Block]) -> None:
    text = as_text(blocks)
    with writing_results():
        print(text)


def _description(model: Model, typed: str, command: str) -> Iterator[Block]:
    yield Heading(model.name)
    yield from (Paragraph(" ".join(text.split())) for text in model.doc.split("\n\n") if text)
    if model.path:
        yield Paragraph(str(model.path), lead="Declared in")
    yield from _inputs("Inputs, each a column or --set NAME=VALUE", model.schema)
    for key, schema in model.tables.items():
        yield from _inputs(f"Columns of --{key}", schema)
    yield from _figures("Figures for each case (summary)", model.summary)
    yield from _figures("Figures for each row (detail)", model.detail)
    if sample_table(model):
        yield Paragraph(f"maxrel models {typed} --example | maxrel {command}", lead="Try")


def _inputs(title: str, schema: Schema) -> Iterator[Block]:
    rows = [(item.name, item.per, _meaning(item)) for item in schema.keyed().values()]
    yield Heading(title, level=2)
    yield Grid(pd.DataFrame(rows, columns=["name", "per", "meaning"]))


def _meaning(item: Field) -> str:
    default = f"{item.default:g}" if isinstance(item.default, float) else item.default
    need = "required" if item.required else "optional" if default is None else f"default {default}"
    unnamed = [choice for choice in item.choices if choice not in item.help]
    words = ": ".join(filter(None, [item.help.rstrip("."), listed(item.choices, "or") if unnamed else ""]))
    return f"{words} ({need})" if words else need


def _figures(title: str, meanings: Mapping[str, str]) -> Iterator[Block]:
    if meanings:
        yield Heading(title, level=2)
        yield Grid(pd.DataFrame(list(meanings.items()), columns=["name", "meaning"]))
