"""Warnings about the input that belong beside each answer, and not only among the notes."""

from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.table import Table
from maxrel.core.text import as_column, joined, sentences, texts


def doubts_of(tables: Iterable[Table], given: Container[str]) -> list[str]:
    """The tables' doubts, each once. An input given as a keyword is in no doubt."""
    return list(dict.fromkeys(words for table in tables for key, words in table.doubts if key not in given))


def with_doubts(answers: Answers, said: str) -> Answers:
    """The answers, with these words after each message."""
    if not said:
        return answers
    answered = np.asarray(answers.frame["status"] != "invalid")
    message = joined(texts(answers.summary["message"]), sentences(" {said}", answered, said=said))
    return replace(answers, summary=answers.frame.assign(message=as_column(message)))
