"""How often simulated lives with no total lose a row, and how often an unlabelled total is found."""

import sys

import numpy as np

from maxrel.core.table import Upload
from maxrel.life.inputs.schema import life_schema
from maxrel.tables.read import read_table

LIVES = life_schema(("mle",), "")


def table_of(text, schema):
    return read_table(Upload("lives.csv", text.encode(), "0"), schema)


def main(samples: int) -> None:
    random = np.random.default_rng(1)
    lost = warned = found = named = 0
    for _ in range(samples):
        size, grid = random.choice([3, 5, 10, 30, 100]), random.choice([0.1, 1, 10, 100])
        lives = np.round(np.ceil(2000 * random.weibull(random.choice([0.7, 1.5, 4]), size) / grid) * grid, 1)
        lives = np.sort(lives) if random.random() < 0.5 else lives
        table, summed = (
            table_of("time\n" + "\n".join(f"{life:.1f}" for life in column), LIVES)
            for column in (lives, [*lives, lives.sum()])
        )
        lost, warned = lost + (len(table.lines) < size), warned + bool(table.doubts)
        found, named = found + (len(summed.lines) == size), named + bool(summed.doubts)
    print(f"{samples} samples with no total: {lost} lost a row, {warned} were warned")
    print(f"with an unlabelled total: {found} left it out, {named} were warned")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5000)
