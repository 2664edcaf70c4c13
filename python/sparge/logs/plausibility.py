"""Values and rows that cannot be what they seem: wrong units, fault codes, spikes, and another reactor's readings."""

import json
import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from sparge.common.constants import GASES
from sparge.common.timeline import runs
from sparge.logs.columns import Column
from sparge.logs.plant_file import PlantFile
from sparge.logs.quantities import FLOWS, QUANTITIES
from sparge.logs.sources import Source, matches
from sparge.logs.tables.cells import QUALITY

SAMPLE_LINE = re.compile(
    r"\bline\b|\bstream\b|channel|kanal|kanaal|\bmux|multiplex|\bport\b|sampl\w* ?(point|valve)|messstelle"
)
_BAD = re.compile(r"bad|uncertain|invalid|question|fault|fail|error|stale", re.IGNORECASE)
# The ends of a register's range, and a display full of nines, wherever the decimal point is put.
_FAULT_CODE = re.compile(r"409[56]|27648|3276[78]|6553[456]|214748364[78]|429496729[56]|9{3,}8?|8{4,}")
_CODE_JUMP = 1.5  # times the highest of the other values
_SPIKE_JUMPS = {**dict.fromkeys(FLOWS, 2.5), "o2": 2.0, "level": 2.0, "volume": 2.0, "water_temperature": 2.0}
_WIDE_JUMP = 4.0
_NOISE_AT_REST = 0.03  # of a flow
_LEAST_DEAD_ROWS = 6


class Signal(NamedTuple):
    """One column or tag, over all rows of the log."""

    quantity: str
    name: str
    column: Column
    values: np.ndarray
    raw: np.ndarray  # in the log's own unit
    unit: str


def refuse_impossible(signal: Signal, source: Source) -> None:
    quantity, name, column, values, raw, unit = signal
    kind, known = QUANTITIES[quantity], np.isfinite(values)
    if not known.any():
        return
    low, high = kind.possible
    if quantity in FLOWS and source.whole:  # a meter at rest reads a little below zero
        top = np.percentile(values[values > 0], 99.9) if (values > 0).any() else math.inf
        low, high = -0.2 * top, 100 * top
    wrong = (values < low) | (values > high)
    first = wrong & (np.cumsum(wrong) == 1)
    if not kind.units and wrong.any():
        problem = f"{source.place(first)}: {raw[wrong.argmax()]:g} in '{name}' is neither 0 nor 1."
        meaning = "ambient air" if quantity == "ambient" else "this reactor"
        raise column.section.error("when", f"{problem} Set this key to the value that stands for {meaning}.")
    is_code = len(np.unique(raw[wrong])) == 1 and wrong.sum() <= known.sum() / 2
    sound = known & ~wrong if is_code else known
    unusual = source.whole and not kind.usual[0] <= np.percentile(values[sound], 90) <= kind.usual[1]
    if unusual or wrong.sum() > max(5, known.sum() / 2):
        problem = f"{source.name}: '{name}' reaches {np.percentile(raw[sound], 90):g} {unit}"
        cure = f"Check the column, and set the right one of: {', '.join(kind.units)}."
        if quantity == "o2" and 0.225 < values[sound].max() < 1:
            cure += " The gas blown in must be plain air."
        raise column.section.error("unit", f"{problem}, which cannot be right for {quantity}. {cure}")
    if wrong.any():
        problem = f"{source.place(first)}: {raw[wrong.argmax()]:g} {unit} in '{name}' cannot be right for {quantity}"
        cure = "Check the unit, or leave out such values with range = [lowest, highest] in the column's own unit."
        raise column.section.error("range", f"{problem} ({wrong.sum()} such values). {cure}")


def drop_fault_codes(signal: Signal, source: Source) -> list[str]:
    """Empties the cells that hold a well-known code far beyond all other values."""
    warnings = []
    for coded in (_high_codes(signal.raw), _low_codes(signal)):
        if coded.any():
            code = signal.raw[coded][0]
            signal.values[coded] = signal.raw[coded] = np.nan
            warnings.append(
                f"{source.place(coded)}: {code:.10g} in '{signal.name}' is taken for a fault code and left out, as "
                f"it is otherwise {_span(signal.raw)}. To settle it, give columns.{signal.quantity} a range."
            )
    return warnings


def _high_codes(raw: np.ndarray) -> np.ndarray:
    distinct = np.unique(raw[raw > 0])[::-1]
    codes = 0
    while codes < len(distinct) - 1 and _FAULT_CODE.fullmatch(f"{distinct[codes]:.10g}".replace(".", "").strip("0")):
        codes += 1
    jumps = np.flatnonzero(distinct[:codes] > _CODE_JUMP * distinct[1 : codes + 1])
    return raw >= (distinct[jumps[-1]] if len(jumps) else np.inf)


def _low_codes(signal: Signal) -> np.ndarray:
    """-1 or -99 in a column that is otherwise never negative."""
    raw = signal.raw
    negative = raw < 0
    lowest = np.unique(raw[negative])
    if len(lowest) != 1 or not re.fullmatch(r"-(1|9+|99+\.9+)", f"{lowest[0]:g}") or "temperature" in signal.quantity:
        return negative & False
    if signal.quantity in FLOWS:  # a meter at rest may well read -1, but then not between two values of flow
        others = pd.Series(np.where(negative, np.nan, raw))
        return negative & ((others.ffill() > 0) & (others.bfill() > 0)).to_numpy() & ((raw == 0).sum() > negative.sum())
    return negative & (raw >= 0).any()


def spikes(signal: Signal, source: Source, seconds: np.ndarray) -> list[str]:
    """A warning of values that lie far beyond all others. They may be real, so they are kept."""
    quantity, values = signal.quantity, signal.values
    size = values
    if quantity == "o2":  # off-gas is never much richer than air
        size = np.maximum(GASES["o2"].in_air - values, 5 * (values - GASES["o2"].in_air))
    ordered, known = np.sort(size[size > 0]), np.flatnonzero(np.isfinite(values))
    for jump in np.flatnonzero(ordered[1:] > _SPIKE_JUMPS.get(quantity, _WIDE_JUMP) * ordered[:-1]):
        below, above = ordered[jump : jump + 2]
        is_third_level = (
            quantity in FLOWS and below > _NOISE_AT_REST * above and (values <= _NOISE_AT_REST * below).any()
        )
        share = 1 - (jump + 1) / len(ordered)
        if share > (0.5 if is_third_level else 0.1):
            continue
        far = size > below
        # What comes back day after day is the process: a peak as the air starts, or a short feed between noise.
        recurs = len(runs(far[known])[0]) >= max(3, (np.nanmax(seconds) - np.nanmin(seconds)) / 86400)
        is_code = np.ptp(values[far]) == 0 and far.sum() < 0.02 * len(known)
        is_wide = is_third_level and above > _WIDE_JUMP * below
        if (share <= 0.1 and (not recurs or is_code or is_wide)) or (is_wide and not recurs):
            return [
                f"{source.place(far)}: '{signal.name}' reads {signal.raw[far][0]:g} {signal.unit}, and otherwise "
                f"{_span(signal.raw[~far])}. These values count. If they are a fault or a calibration, give "
                f"columns.{quantity} a range = [lowest, highest]."
            ]
    return []


def totaliser(signal: Signal) -> list[str]:
    """A warning of a flow that only rises, or is set back to nothing now and then."""
    values = signal.raw[np.isfinite(signal.raw)]
    steps = np.diff(values)
    falls = steps < 0
    is_reset = (values[1:][falls] < 0.2 * values[:-1][falls]).all() and 10 * (values == 0).sum() < len(values)
    if signal.quantity in FLOWS and (steps > 0).sum() > 10 * (1 + falls.sum()) and is_reset:
        return [f"'{signal.name}' only rises, as a totaliser does. Name a column that holds the flow itself."]
    return []


def dropouts(rows: pd.DataFrame, source: Source, plant: PlantFile) -> list[str]:
    """Warnings of an air meter that reads nothing where air seems to flow: for a moment, or beside the other meters."""
    order = np.argsort(rows["seconds"].to_numpy(), kind="stable")
    meters = rows.filter(regex=r"^air_flow(:|$)").iloc[order]
    is_on, warnings = meters > _NOISE_AT_REST * meters.max(), []
    for key in meters:
        own = np.flatnonzero(meters[key].notna() & (is_on.any(axis=1) | (meters.shape[1] == 1)))
        firsts, lasts = runs(~is_on[key].to_numpy()[own])
        lengths = lasts - firsts + 1
        if meters.shape[1] > 1:  # a blower that only assists comes and goes more often
            suspect = (lengths >= _LEAST_DEAD_ROWS) & (len(lengths) == 1)
        else:  # and pulses are more than a few
            suspect = (lengths <= 2) & (firsts > 0) & (lasts < len(own) - 1)
            suspect &= suspect.sum() < (lengths >= _LEAST_DEAD_ROWS).sum() / 2
        if suspect.any():
            marked = np.isin(np.arange(len(rows)), order[own[firsts[suspect]]])
            warnings.append(
                f"{source.place(marked)}: '{str(key).partition(':')[2] or plant.columns['air_flow'].name}' reads no "
                "flow, although air seems to flow. That counts. If the meter failed, empty those cells."
            )
    return warnings


def _span(values: np.ndarray) -> str:
    return f"{np.nanmin(values):g} to {np.nanmax(values):g}"


def two_series(rows: pd.DataFrame, source: Source) -> list[str]:
    """A warning if the rows tell two stories of the same time, as those of two reactors or two runs do."""
    for name in rows.columns.intersection(["o2", "air_flow"]):
        is_gas = (rows["ambient"] != 1) if name == "o2" and "ambient" in rows else True
        own = np.flatnonzero(rows[name].notna() & rows["seconds"].notna() & is_gas)
        seconds, values = (rows[column].to_numpy()[own] for column in ("seconds", name))
        if len(own) < 12 or (np.diff(seconds) > 0).all():
            continue
        order = np.argsort(seconds, kind="stable")
        apart = (np.diff(seconds[order]) == 0) | (abs(np.diff(order)) > 1)
        jumps = apart & (abs(np.diff(values[order])) > (0.003 if name == "o2" else 0.2 * np.percentile(values, 95)))
        crowded = np.convolve(jumps, np.ones(10), "same") >= 5
        marked = np.zeros(len(rows), bool)
        if (crowded & jumps).any():
            marked[own[order[1:][crowded & jumps]]] = True
            return [
                f"{source.place(marked)}: other rows give quite another {name} for the same time, and the two are "
                'mixed. If they are of two reactors, choose one, like log.where = { Reactor = "2" }. '
                "Otherwise check the times."
            ]
        steps = np.diff(seconds)
        starts = np.r_[True, steps < 0] & (seconds <= seconds.min() + 2 * np.median(steps))
        if rows["time"].dtype.kind == "f" and starts.sum() > 1 and (steps > 0).mean() > 0.9:
            marked[own[starts][1:]] = True
            return [
                f"{source.place(marked)}: the time counts from its start again, and the rows are mixed with the "
                "earlier ones. If they are a later run, use a column of dates."
            ]
    return []


def unheeded_columns(rows: pd.DataFrame, source: Source, plant: PlantFile) -> list[str]:
    """Warnings of columns that say that some rows are not this reactor's, or not good."""
    warnings: dict[str, str] = {}
    for number, table in enumerate(source.tables):
        own = rows.iloc[source.span(number)]
        used = {table.find(name) for name in (*plant.signal_names(), *plant.where, *(plant.long_form or ()))}
        for name in (name for name in table.names if name not in used and table.names.count(name) == 1):
            words = re.sub(r"[\W_]+", " ", name).casefold()
            if SAMPLE_LINE.search(words) and "o2" in own and "sample_line" not in own:
                o2 = own["o2"].where(own["ambient"] != 1) if "ambient" in own else own["o2"]
                means = o2.groupby(table.texts(name)).mean().drop("", errors="ignore").dropna()
                if len(means) <= 16 and means.max() - means.min() > 0.001:
                    warnings[name] = (
                        f"O₂ differs with the column '{name}' ({', '.join(means.index)}). {choose_line(name)}"
                    )
            elif QUALITY.search(words):
                texts = table.verdicts(name)
                distinct = list(pd.unique(texts))
                good = ["192"] if "192" in distinct else [text for text in distinct if not _BAD.search(text)]  # OPC
                bad = ~matches(texts, ["", *good]) & own.drop(columns=["time", "seconds"]).notna().any(axis=1)
                if bad.any() and 0 < len(good) < 4:
                    warnings[name] = (
                        f"{table.source}: {bad.sum():,} rows have '{texts[bad][0]}' or the like in '{name}', and count "
                        f'all the same. To leave them out, set log.where = {{ "{name}" = {json.dumps(good)} }}.'
                    )
    return list(warnings.values())


def choose_line(name: str) -> str:
    return (
        "All but ambient air counts as this reactor's off-gas. If the analyser also samples other places, name this "
        f'reactor\'s value under [columns], like sample_line = {{ name = "{name}", when = "1" }}.'
    )
