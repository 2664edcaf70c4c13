"""Where the header and the data are in a text, and how its cells are written."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from sparge.common.errors import InputError
from sparge.logs.tables.cells import (
    bare_unit,
    decimal_marks,
    is_missing,
    is_unit,
    is_value,
    looks_like_row,
    name_key,
    split_number,
    tidy,
)
from sparge.logs.tables.options import TableOptions

HEAD_LINES = 260
_MAX_COLUMNS = 2000
_UNIT_IN_NAME = re.compile(r"(.+?) ?(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_UNIT_AFTER_NAME = re.compile(r"(.+?)(?:[,;] ?| in )([^,;]+)")
COMMENT = re.compile(r"^#(?![A-Z/0]+[!?]|N/?[ABV]\b|#+[,;\t]).*$", re.MULTILINE)

Row = list[str]


class NoRowsError(InputError):
    """The text holds no row of values, or none yet."""


class NoHeaderError(InputError):
    """The text has no names above its values. With `TableOptions(header=False)` its columns go by number."""


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None
    spellings: frozenset[str]  # every heading above it, as `name_key` gives them


@dataclass(frozen=True)
class Layout:
    separator: str
    columns: tuple[Heading, ...]
    heading_lines: tuple[str, ...]
    lines_above: tuple[str, ...]  # all those before the data
    numeric: tuple[int, ...]  # the columns that mostly hold numbers or times
    is_dated: bool  # the first of these holds dates or times of day
    row_width: int  # the usual number of cells
    is_regular: bool  # nearly every row has that many
    marks: frozenset[str]  # the decimal marks that the first rows prove


def find_layout(lines: list[str], source: str, options: TableOptions) -> Layout:
    """The layout, from the first lines of a file."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE) if lines else None
    separator = options.separator or (declared[1] if declared else _separator(lines))
    rows = [split_line(line.lstrip("# ") if COMMENT.match(line) else line, separator) for line in lines]
    if max(map(len, rows), default=0) > _MAX_COLUMNS:
        raise InputError(f"{source}: more than the limit of {_MAX_COLUMNS} columns. Export only those you need.")
    comments = {index for index, line in enumerate(lines) if COMMENT.match(line)}
    headings, start = _find_headings(rows, comments, source, options)
    if headings and not options.header_line and sum(map(looks_like_row, lines[: headings[0]])) > 3:
        return find_layout(lines[: headings[0]], source, options)  # a short table, written another way, comes first
    data = [
        row for index, row in enumerate(rows) if index >= start and index not in comments and any(map(is_value, row))
    ]
    width = max((len(row) - (row[-1:] == [""]) for row in data), default=0)
    ((row_width, count),) = Counter(map(len, data)).most_common(1) or [(0, 0)]
    counts = Counter(place for row in data for place, cell in enumerate(row) if is_value(cell))
    words = Counter(place for row in data for place, cell in enumerate(row) if not is_missing(cell)) - counts
    numeric = tuple(sorted(place for place in counts if counts[place] >= words[place])) or (0,)
    keys = [row[numeric[0]] for row in data if len(row) > numeric[0]]
    cells = [cell for row in rows[start:] for cell in row]
    return Layout(
        separator=separator,
        columns=_columns([rows[index] for index in headings] or [[""] * width], bool(options.header_line)),
        heading_lines=tuple(lines[index] for index in headings),
        lines_above=tuple(lines[:start]),
        numeric=numeric,
        is_dated=2 * sum(is_value(key) and not split_number(key) for key in keys) > len(keys),
        row_width=row_width,
        is_regular=count >= max(20, 0.95 * len(data)),
        marks=frozenset(decimal_marks(set(cells))),
    )


def split_line(line: str, separator: str) -> Row:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [tidy(cell) for cell in cells]


def _separator(lines: list[str]) -> str:
    """The rarest mark that most rows hold: a comma may be a decimal mark, but a semicolon is not."""
    last = [line for line in lines if line.strip() and not COMMENT.match(line)]
    last = ([line for line in last if re.search(r"\d[^\w+/=]", line)] or last)[-60:]  # not the text below the rows
    for separator in "\t;|,":
        if 2 * sum(len(split_line(line, separator)) > 1 for line in last) > len(last):
            return separator
    return " "


def _find_headings(rows: list[Row], comments: set[int], source: str, options: TableOptions) -> tuple[list[int], int]:
    """The indices of the rows of names and units, and of the first row after them."""
    with_values = [row for index, row in enumerate(rows) if index not in comments and any(map(is_value, row))][-30:]
    if not with_values:
        raise NoRowsError(f"{source}: holds no rows of values. Export a header row with the data below it.")
    counts = Counter(place for row in with_values for place, cell in enumerate(row) if is_value(cell))
    numeric = [place for place, count in counts.items() if count > max(counts.values()) / 2]

    def lean(row: Row) -> int:
        """Positive for a row of values and negative for a row of words."""
        cells = [row[place] for place in numeric if place < len(row) and not is_missing(row[place])]
        return sum(1 if is_value(cell) else -1 for cell in cells)

    if not options.header:
        full = (index for index, row in enumerate(rows) if index not in comments and 2 * lean(row) >= len(numeric))
        return [], next(full, 0)
    headings: list[int] = []
    first = max(options.header_line - 1, 0)
    for index, row in enumerate(rows[first:], first):
        wide = sum(map(bool, row)) >= max(2, 0.6 * len(numeric))
        if index + 1 == options.header_line:
            headings = [index]
        elif index in comments:
            if wide and lean(row) < 0 and all(above in comments for above in headings):
                headings = [index]
        elif lean(row) < 0 and (wide or (headings and holds_units(row))):
            follows = headings and headings[-1] not in comments and (headings[-1] == index - 1 or holds_units(row))
            headings = [*headings, index] if follows or options.header_line else [index]
        elif headings and (lean(row) > 0 or (wide and is_value(row[0]))):
            return headings, headings[-1] + 1
    if headings:
        raise NoRowsError(f"{source}: holds no rows of values below its header. Export it again with the data.")
    problem = f"{source}: no row of column names was found above the values."
    cure = "Set header_line to its line, or set header = false and give the columns by number."
    raise NoHeaderError(str(options.error("header_line", f"{problem} {cure}")))


def holds_units(row: Row) -> bool:
    cells = [cell for cell in row[1:] if cell]
    return bool(cells) and 2 * sum(is_unit(cell) or cell[0] + cell[-1] == "[]" for cell in cells) > len(cells)


def _columns(headings: list[Row], first_is_names: bool) -> tuple[Heading, ...]:
    width = max(map(len, headings))
    headings = [row + [""] * (width - len(row)) for row in headings]
    units = next((row for row in headings[1:] if holds_units(row)), [""] * width)
    titles = [row for row in headings if row is not units]
    names = titles[0] if first_is_names else max(reversed(titles), key=lambda row: len(set(row) - {""}))
    split = [split_unit(name) for name in names]
    repeats = Counter(name for name, _ in split)
    columns = []
    for place, (name, unit) in enumerate(split):
        above = [row[place] for row in titles if row[place]]
        if repeats[name] > 1:
            name = " ".join(above)
        spellings = {name, " ".join(above), *above, *(split_unit(title)[0] for title in above)}
        below = bare_unit(units[place])
        unit = unit if unit and below == "-" else below or unit
        columns.append(Heading(name or " ".join(above), unit, frozenset(map(name_key, spellings - {""}))))
    return tuple(columns)


def split_unit(heading: str) -> tuple[str, str | None]:
    match = _UNIT_IN_NAME.fullmatch(heading)
    if match and (match[2] is not None or is_unit(match[3])):
        return match[1], (match[2] or match[3] or "").strip() or None
    match = _UNIT_AFTER_NAME.fullmatch(heading)
    if match and is_unit(match[2]) and match[2].casefold() not in ("1", "c", "d", "f", "k", "l"):  # as in "Tank, C"
        return match[1], match[2]
    return heading, None
