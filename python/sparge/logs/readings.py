"""From the columns of a table to quantities in fixed units, row for row."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sparge.common.constants import ATMOSPHERE
from sparge.common.errors import suggest
from sparge.logs import plausibility
from sparge.logs.columns import Blower, Column
from sparge.logs.plant_file import PlantFile
from sparge.logs.quantities import FLOWS, LABELS, OFF_GAS, QUANTITIES, VALVES, Unit
from sparge.logs.sources import Piece, Source, matches
from sparge.logs.tables import Table

ASSUMED = {"water_temperature": 20.0, "air_temperature": 20.0, "air_pressure": ATMOSPHERE, "air_humidity": 0.0}


class Readings(NamedTuple):
    """`rows` has `time` as in the log, `seconds`, and a column for each quantity or blower signal of the log."""

    rows: pd.DataFrame
    reference_temperature: float | str | None  # of the air flow; none for a flow at the intake
    warnings: list[str]


def take_readings(tables: Table | Sequence[Table], plant: PlantFile, *, whole: bool) -> Readings:
    """`whole` says that the tables are the entire log, so that its usual values can be judged."""
    tables = [tables] if isinstance(tables, Table) else tables
    _check_columns(tables[0], plant)
    source = Source(tables, plant, whole)
    reader = _Reader(source, plant)
    for quantity in sorted(plant.columns, key=lambda quantity: quantity not in VALVES):
        if quantity != "time":
            reader.take(quantity, plant.columns[quantity])
    for blower in plant.blowers:
        for key, name in blower.signals().items():
            reader.rows[key] = source.gather(source.find(name, "blower"), lambda one: one.table.switches(one.heading))
    rows = pd.DataFrame(reader.rows, copy=False)
    warnings = [note for table in tables for note in table.notes] + reader.warnings
    if whole:
        warnings += plausibility.two_series(rows, source) + plausibility.unheeded_columns(rows, source, plant)
        warnings += plausibility.dropouts(rows, source, plant)
    return Readings(rows, reader.reference_temperature, list(dict.fromkeys(warnings)))


def add_meters(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the sum of each flow that has several meters."""
    meters = {flow: [name for name in rows.columns if name.startswith(f"{flow}:")] for flow in FLOWS}
    return rows.assign(**{flow: rows[names].sum(axis=1, skipna=False) for flow, names in meters.items() if names})


def own_off_gas(rows: pd.DataFrame, flush: float, left: float = -math.inf) -> tuple[pd.DataFrame, float]:
    """Rows in order of time, without the gas of other sample lines; and when the analyser was last on one."""
    if "sample_line" not in rows:
        return rows, left
    is_air = rows["ambient"].ffill() > 0 if "ambient" in rows else np.zeros(len(rows), bool)
    elsewhere = (rows["sample_line"].ffill() != 1) & ~is_air
    since = rows["seconds"].where(elsewhere).ffill().fillna(left)
    foreign = (rows["seconds"] - since <= flush) & ~is_air
    return rows.assign(**{gas: rows[gas].mask(foreign) for gas in OFF_GAS if gas in rows}), since.iloc[-1]


def complete(rows: pd.DataFrame, plant: PlantFile) -> pd.DataFrame:
    """The rows with what follows from the plant file: blower flows, volume and level, and the constants."""
    rows = add_meters(rows)
    if plant.blowers:
        rows["air_flow"] = sum(_delivered(rows, blower, blower.air_flows) for blower in plant.blowers)
        if plant.blowers[0].powers and "blower_power" not in rows:
            rows["blower_power"] = sum(_delivered(rows, blower, blower.powers) for blower in plant.blowers)
    for name in ("volume", "level"):
        if name in rows:
            rows[name] = rows[name].where(rows[name] > 0)
    assumed = ASSUMED | {"air_pressure": plant.analyser.calibration_pressure or ATMOSPHERE}
    for known in (dict(rows), plant.constants):
        if "volume" not in rows and "level" in known and math.isfinite(plant.area):
            rows["volume"] = known.get("volume", known["level"] * plant.area)
        if "level" not in rows and "volume" in known and math.isfinite(plant.area):
            rows["level"] = known.get("level", known["volume"] / plant.area)
    for name, value in ({"volume": math.nan, "level": math.nan} | assumed | plant.constants).items():
        rows[name] = rows[name].fillna(value) if name in rows and name in assumed else rows.get(name, value)
    return rows


def _delivered(rows: pd.DataFrame, blower: Blower, curve: tuple[float, ...]) -> np.ndarray:
    """This reactor's share of a blower's flow or power. The curve's ends go on straight; far below it, it stands."""
    speed, speeds = rows[f"speed:{blower.speed}"].to_numpy(), np.array(blower.speeds)
    piece = np.clip(np.searchsorted(speeds, speed) - 1, 0, len(speeds) - 2)
    value = np.array(curve)[piece] + (np.diff(curve) / np.diff(speeds))[piece] * (speed - speeds[piece])
    value = np.where(speed <= speeds[0] / 4, 0, value.clip(0))

    def is_open(valve: str) -> np.ndarray:
        return np.heaviside(rows[f"valve:{valve}"].to_numpy() - 0.5, 1)

    own = is_open(blower.valve) if blower.valve else 1
    return value * own / (1 + sum(map(is_open, blower.other_valves)))


def _check_columns(table: Table, plant: PlantFile) -> None:
    columns = plant.root.section("columns")
    for quantity in (
        "time",
        *["o2"] * plant.needs_off_gas,
        *["air_flow"] * (plant.needs_air_flow and not plant.blowers),
    ):
        if quantity not in plant.columns:
            raise columns.error(
                quantity,
                f'missing. Add {quantity} = {{ name = "..." }} with one of the columns of {table.source}: '
                f"{', '.join(table.names[:30])}.",
            )


class _Reader:
    def __init__(self, source: Source, plant: PlantFile) -> None:
        self._source, self._plant = source, plant
        self.rows: dict[str, np.ndarray | pd.Index] = source.times(plant.columns["time"])
        self._seconds = np.asarray(self.rows["seconds"])
        self._references: dict[float | str | None, str] = {}
        self.warnings: list[str] = []

    @property
    def reference_temperature(self) -> float | str | None:
        return next(iter(self._references), None)

    def take(self, quantity: str, column: Column) -> None:
        signals = {name: self._signal(quantity, name, column) for name in column.names}
        if len(signals) == 1:
            self.rows[quantity] = signals[column.name]
        elif quantity in FLOWS:  # each meter has its own holes, which are filled before the sum is taken
            self.rows |= {f"{quantity}:{name}": values for name, values in signals.items()}
        else:
            both = pd.DataFrame(signals)
            merged = both.bfill(axis=1).iloc[:, 0] if quantity in LABELS else both.mean(axis=1)
            self.rows[quantity] = merged.to_numpy()

    def _signal(self, quantity: str, name: str, column: Column) -> np.ndarray:
        source = self._source
        pieces = source.find(name, f"columns.{quantity}", column.files)
        if quantity in LABELS or column.when:
            texts = source.gather(pieces, lambda one: one.table.texts(one.heading), object)
            texts[texts == ""] = np.nan
            values = texts if quantity in LABELS else self._is_on(quantity, name, column, texts)
        else:
            values = self._numbers(quantity, name, column, pieces)
        if len(column.names) == 1 and column.files == "*":
            self._note_absence(name, values)
        return values

    def _is_on(self, quantity: str, name: str, column: Column, texts: np.ndarray) -> np.ndarray:
        known = pd.notna(texts)
        values = np.where(known, matches(np.where(known, texts, ""), column.when), np.nan)
        seen = sorted(pd.unique(texts[known]))
        if self._source.whole and seen and not (values == 1).any():
            problem = f"'{name}' is never '{column.when[0]}' in {self._source.name}. {suggest(column.when[0], seen)}"
            if quantity == "sample_line":
                raise column.section.error("when", problem)
            self.warnings.append(problem)
        if "sample_line" not in self._plant.columns and len(pd.unique(texts[values == 0])) > 1:
            self.warnings.append(f"'{name}' has the values {', '.join(seen[:9])}. {plausibility.choose_line(name)}")
        return values

    def _numbers(self, quantity: str, name: str, column: Column, pieces: list[Piece]) -> np.ndarray:
        source = self._source
        read = Table.switches if quantity in VALVES else Table.numbers
        raw = source.gather(pieces, lambda one: read(one.table, one.heading))
        raw[(raw < column.valid[0]) | (raw > column.valid[1])] = np.nan
        if quantity in OFF_GAS and "sample_line" in self.rows:  # another line may hold anything, even a test gas
            raw[(self.rows["sample_line"] == 0) & (self.rows.get("ambient", 0) != 1)] = np.nan
        values, stated = raw.copy(), None
        for table, heading, rows in pieces:
            stated = table.unit(heading)
            unit = Unit(1) if quantity in VALVES else self._unit(quantity, name, column, stated)
            values[rows] = raw[rows] * unit.size + unit.offset
        shown = column.unit or stated or QUANTITIES[quantity].default_unit
        signal = plausibility.Signal(quantity, name, column, values, raw, shown)
        plausibility.refuse_impossible(signal, source)
        if source.whole and quantity not in VALVES and "range" not in column.section:
            self.warnings += plausibility.drop_fault_codes(signal, source)
            self.warnings += plausibility.spikes(signal, source, self._seconds) + plausibility.totaliser(signal)
        capped = source.gather(pieces, lambda one: one.table.beyond_limit(one.heading, ">")) == 1
        if (capped := capped & np.isfinite(values)).any():
            self.warnings.append(f"{source.place(capped)}: '{name}' is above its range, and counts as its upper end.")
        return values.clip(0) if quantity in FLOWS else values

    def _note_absence(self, name: str, values: np.ndarray) -> None:
        """Files may each hold other columns, but then they are of the same time."""
        for number, table in enumerate(self._source.tables):
            if not self._source.is_long(table) and table.find(name) is None:
                own, known = self._seconds[self._source.span(number)], self._seconds[pd.notna(values)]
                if not ((known >= np.nanmin(own)) & (known <= np.nanmax(own))).any():
                    self.warnings.append(f"{table.source} has {table.lacks(name)} It counts as not measured there.")

    def _unit(self, quantity: str, name: str, column: Column, stated: str | None) -> Unit:
        kind = QUANTITIES[quantity]
        stated = None if stated == "-" and kind.unit(stated) is None else stated
        unit = kind.unit(column.unit or stated or kind.default_unit)
        if unit is None:
            found = f"the log's '{stated}' is no unit of {quantity}" if stated else "missing, and the log gives none"
            garbled = "" if (stated or "").isascii() else " If it looks garbled, save the log as UTF-8."
            raise column.section.error("unit", f"{found}. Set one of: {', '.join(kind.units)}.{garbled}")
        in_log = kind.unit(stated or "")
        if in_log is not None and in_log is not unit and in_log != unit:
            self.warnings.append(
                f"The log gives '{name}' in {stated}, but the plant file says {column.unit}, which is used."
            )
        if quantity == "air_flow":
            given = column.reference_temperature
            if given is None and math.isnan(unit.reference_temperature or 0):
                problem = "a standard m3 is at 15 °C for some meters and 20 °C for others. Set this key to yours."
                raise column.section.error("reference_temperature", problem)
            self._references[unit.reference_temperature if given is None else given] = column.unit or stated or ""
            if len(self._references) > 1:
                problem = f"{' and '.join(self._references.values())} are at different temperatures and pressures."
                raise column.section.error("unit", f"{problem} Export all air flows in one of them.")
        return unit
