"""Warnings about the input that belong beside each answer, and not only among the notes."""

from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from maxrel.core.answers import Answers
from maxrel.core.table import Table
from maxrel.core.text import as_column, joined, sentences, texts


def with_doubts(answers: Answers, tables: Iterable[Table], given: Container[str]) -> Answers:
    """The answers, with the tables' doubts after each message. An input given as a keyword is in no doubt."""
    said = " ".join(
        dict.fromkeys(words for table in tables for key, words in table.doubts if key not in given)
    )
    if not said:
        return answers
    answered = np.asarray(answers.frame["status"] != "invalid")
    message = joined(texts(answers.summary["message"]), sentences(" {said}", answered, said=said))
    return replace(answers, summary=answers.frame.assign(message=as_column(message)))
