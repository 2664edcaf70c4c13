"""From the keys of [influent] and its file to samples in Sparge's units."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sparge.common.errors import InputError, warn
from sparge.common.settings import Section
from sparge.logs.quantities import Unit
from sparge.logs.tables import NoHeaderError, Table, TableOptions, read_table
from sparge.simulation.scenario.influent.benchmark import benchmark_layout
from sparge.simulation.scenario.influent.columns import Column, check_unused, choose_columns, listed, mapped_columns
from sparge.simulation.scenario.influent.names import Names, letters
from sparge.simulation.scenario.influent.samples import Samples
from sparge.simulation.scenario.influent.timing import read_days, time_columns
from sparge.simulation.scenario.influent.units import CACO3_PER_EQUIVALENT, find_unit, limits, own_unit

_LONG_GAP = 10  # times the usual interval
_NOISE = 0.5  # how far below zero an instrument may read, in g/m3 or °C
_SOFT_OR_MOLAR = 30  # no sewage has as many mol/m3 of alkalinity, and hardly any as few g CaCO3/m3


def read_constants(section: Section, names: Names) -> Samples:
    samples, keys = Samples(section), dict[str, str]()
    for key in section:
        if figure := names.keys.get(key):
            # A scenario that extends another may call the same thing by another name.
            rivals = [figure, *(["N", "TKN"] if names.takes_totals and figure in ("N", "TKN") else [])]
            for rival in set(rivals) & set(samples.values):
                warn(f"influent.{key} takes the place of influent.{keys[rival]}.")
                samples.pop(rival)
            keys[figure] = key
            samples.put(figure, _constant(section, key, figure), "given" if key == figure else f"given as {key}")
    return samples


def read_file(samples: Samples, names: Names, with_flow: bool, duration: float) -> pd.Timestamp | None:
    """Put the columns in the place of the constants, and return the moment of day 0 if the file has dates."""
    section = samples.section
    table = _table(section)
    mapped = mapped_columns(section, table, names.column_keys)
    if not table.names:
        mapped = _without_header(section, table, names, mapped)
    is_asm1 = any(letters(name) in ("snh", "xbh") for name in table.names)
    clock = time_columns(table, mapped.pop("time", Column("time", "")), is_asm1)
    of_time = {name for column in clock for name in (column.name, column.clock)}
    headings = [name for name in table.names if name not in of_time]
    chosen, unused = choose_columns(section, table, names, mapped, headings, with_flow)
    if not with_flow:
        chosen.pop("Q", None)
    values = {figure: _numbers(table, column) for figure, column in chosen.items()}
    empty = [chosen[figure] for figure in values if np.isnan(values[figure]).all()]
    values = {figure: numbers for figure, numbers in values.items() if chosen[figure] not in empty}
    for column in empty:
        if column.key in mapped or (column.key in ("COD", "TKN", "TP") and column.key not in samples):
            cure = f'Fill it in, give a constant {column.key} in its place, or set ignore = ["{column.name}"].'
            cure = "Check its name and range." if column.key in mapped else cure
            raise InputError(f"{table.source}: the column '{column.name}' has no valid value. {cure}")
    check_unused(section, table, names, unused, values, samples.values)

    is_filled = ~np.isnan(list(values.values())).all(axis=0)
    days, start = read_days(section, table, clock)
    if (untimed := is_filled & np.isnan(days)).any():
        place = table.place(clock[0].name, int(untimed.argmax()))
        raise InputError(f"{place}: no valid time. Fill it in, or remove the row.")
    kept = ~np.isnan(days)
    table, days = table.select(kept), days[kept]
    samples.source = table.source
    samples.times, first_rows, rows = np.unique(days, return_index=True, return_inverse=True)
    samples.lines = np.array([table.line(row) for row in first_rows.tolist()])
    if len(samples.times) < 2:
        raise InputError(f"{table.source}: fewer than two times. Give constants under [influent] instead.")
    if unused := unused + [f"{column.name} (empty)" for column in empty]:
        samples.warn(f"these columns are not used: {listed(unused)}.")
    for figure, numbers in values.items():
        column = chosen[figure]
        if figure in samples and figure not in (*names.components, "temperature", "Q"):
            samples.warn(f"the column '{column.name}' replaces the constant {column.key}.")
        converted = _in_own_unit(samples, table, column, figure, _by_time(table, column, numbers[kept], rows))
        samples.put(figure, converted, _origin(table, column, converted))
        samples.headings[column.key] = column.name
    _warn_of_gaps(samples, {figure: chosen[figure].name for figure in values}, duration)
    return start


def _constant(section: Section, key: str, figure: str) -> float:
    given = section.get(key)
    if key == "Q":
        return section.quantity(key, "flow") if isinstance(given, str) else section.number(key, above=0)
    if key != "alkalinity":
        return section.number(key, at_least=limits(figure)[0], at_most=limits(figure)[1])
    if not isinstance(given, str) and (number := section.number(key, at_least=0, at_most=1e6)) >= _SOFT_OR_MOLAR:
        return number / CACO3_PER_EQUIVALENT
    match = re.fullmatch(r"\s*(\d{1,6}(?:\.\d*)?)\s*(\D.*)", str(given)) if isinstance(given, str) else None
    if not (match and (unit := find_unit(figure, match[2]))):
        raise section.error(key, f'the unit of {given!r} is not clear. Write it like "7 mol/m3" or "350 mg CaCO3/l".')
    return float(match[1]) * unit.size


def _table(section: Section) -> Table:
    path, options = Path(section.text("file")), TableOptions.from_section(section)
    try:
        table = read_table(path, options)
    except NoHeaderError:
        return read_table(path, replace(options, header=False))
    # Modelica's tables begin with their size, as in "double name(1345,16)".
    return read_table(path, replace(options, header=False)) if table.names[:1] == ["double"] else table


def _without_header(section: Section, table: Table, names: Names, mapped: dict[str, Column]) -> dict[str, Column]:
    if any(column.name for key, column in mapped.items() if key != "time"):
        return mapped
    if not (layout := benchmark_layout(table)):
        raise section.error(
            "columns",
            f"{table.source} has no row of column names, and its {table.width} columns are not those of a BSM1 or "
            'BSM2 file. Give them by number, as in columns = { time = { name = 1, unit = "d" }, COD = 2, TKN = 3 }.',
        )
    found = {"time": Column("time", "", "d")} | mapped
    for key, number in layout.items():
        if key == "time" or key in names.column_keys:
            found[key] = replace(found.get(key, Column(key, "")), name=f"#{number}")
    return found


def _numbers(table: Table, column: Column) -> np.ndarray:
    numbers = table.numbers(column.name)
    return np.where((numbers < column.valid[0]) | (numbers > column.valid[1]), np.nan, numbers)


def _by_time(table: Table, column: Column, numbers: np.ndarray, rows: np.ndarray) -> np.ndarray:
    by_time, known = np.full(rows.max() + 1, np.nan), ~np.isnan(numbers)
    by_time[rows[known]] = numbers[known]
    if (clashes := known & (by_time[rows] != numbers)).any():
        place = table.place(column.name, int(clashes.argmax()))
        raise InputError(f"{place}: a later row has the same time and another value. Remove one.")
    return by_time


def _in_own_unit(samples: Samples, table: Table, column: Column, figure: str, numbers: np.ndarray) -> np.ndarray:
    unit = column.find_unit(table, figure) or _assumed_unit(table, column, figure, float(np.nanmedian(numbers)))
    values, (low, high) = column.factor * unit.size * numbers + unit.offset, limits(figure)
    noise = 0.02 * np.nanmax(values) if figure == "Q" else _NOISE
    if (negative := (values < 0) & (values >= -noise)).any():
        samples.warn(f"in '{column.name}', {negative.sum()} of the values lie just below 0, and count as 0.")
        values[negative] = 0.0

    def problem(value: float) -> str:
        return f"{value:g} is outside {low:g} to {high:g} {own_unit(figure)}. Check its unit."

    return samples.possible(values, (values < low) | (values > high), column.key, problem, values, column=column.name)


def _assumed_unit(table: Table, column: Column, figure: str, usual: float) -> Unit:
    """Alkalinity is in mol/m3 to modellers and in g CaCO3/m3 to laboratories, and some write it in g C/m3."""
    if figure != "alkalinity" or (column.key == "S_ALK" and usual < _SOFT_OR_MOLAR):
        return Unit(1.0)
    if column.key != "S_ALK" and usual >= _SOFT_OR_MOLAR:
        return Unit(1 / CACO3_PER_EQUIVALENT)
    raise InputError(
        f"{table.source}, column '{column.name}': the unit of {usual:g} is not clear. "
        f'Set influent.columns.{column.key}.unit to "mol/m3", "g CaCO3/m3" or "g C/m3".'
    )


def _origin(table: Table, column: Column, values: np.ndarray) -> str:
    counts = {"holes bridged": np.isnan(values).sum(), "below detection": table.beyond_limit(column.name).sum()}
    name = f"column {column.name[1:]}" if re.fullmatch(r"#\d+", column.name) else f"column '{column.name}'"
    name += f" × {column.factor:g}" * (column.factor != 1)
    return ", ".join([name, *(f"{what}: {count}" for what, count in counts.items() if count)])


def _warn_of_gaps(samples: Samples, headings: dict[str, str], duration: float) -> None:
    told = set()
    for figure in (None, *headings):
        times = samples.times if figure is None else samples.times[~np.isnan(samples.values[figure])]
        edges = np.union1d(times, samples.times[[0, -1]])
        edges = edges[max(edges.searchsorted(0, "right") - 1, 0) : edges.searchsorted(duration) + 1]
        if len(edges) < 2 or len(times) < 2 or np.diff(edges).max() <= _LONG_GAP * np.median(np.diff(times)):
            continue
        if (gap := tuple(edges[np.diff(edges).argmax() :][:2])) not in told:
            told.add(gap)
            what = "row" if figure is None else f"value of '{headings[figure]}'"
            samples.warn(f"there is no {what} between day {gap[0]:g} and {gap[1]:g}; a straight line fills the gap.")
