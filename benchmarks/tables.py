"""Results as a table on the terminal and as a CSV file."""

import csv
from collections.abc import Iterable
from pathlib import Path

RESULTS = Path("benchmark-results")

Row = dict[str, str | float]


def report(name: str, results: Iterable[Row]) -> None:
    rows = list(results)
    if not rows:
        print(f"\n{name}: nothing to measure")
        return
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = [columns, *([_cell(row.get(column, "")) for column in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{name}")
    for line in table:
        print("  ".join(map(str.rjust, line, widths)), flush=True)
    RESULTS.mkdir(exist_ok=True)
    with (RESULTS / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(table)


def _cell(value: str | float) -> str:
    if isinstance(value, str):  # a file's name must not become a spreadsheet formula
        return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    return f"{value:.3f}" if isinstance(value, float) else str(value)
