"""Tables in the pages of the manual."""

import re
from pathlib import Path

import pandas as pd

from sparge.common.atomic import write_file
from sparge.report.cells import format_cell


def markdown_table(table: pd.DataFrame) -> str:
    rows = [list(map(str, table.columns)), ["---"] * table.shape[1]]
    rows += [[format_cell(cell) for cell in row] for row in table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def put_table(folder: Path, name: str, table: pd.DataFrame) -> list[Path]:
    """Replace the table of this name in each page that has its marks, or else in its own file; and return those."""
    marks = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    pages = [page for page in sorted(folder.rglob("*.md")) if marks.search(page.read_text(encoding="utf-8"))]
    if not pages:
        file = folder / "results" / "tables" / f"{name}.csv"
        write_file(file, re.sub("[`*]", "", table.map(format_cell).to_csv(index=False, lineterminator="\n")))
        return [file]
    for page in pages:
        text = page.read_text(encoding="utf-8")
        write_file(page, marks.sub(lambda found: f"{found[1]}{markdown_table(table)}\n{found[2]}", text))
    return pages
