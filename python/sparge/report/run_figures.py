"""The plots of a run's report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from sparge.report.page import COLOURS, plot_text

Panel = tuple[str, Sequence[go.Scatter]]  # an axis title and its curves
_MAX_POINTS = 4000
_MOST_CYCLES_AVERAGED = 15
_NOISY_WINDOW = 15  # samples
_GAS_NAMES = {"O2": "O₂", "CO2": "CO₂", "N2": "N₂", "CH4": "CH₄", "N2O": "N₂O"}
_SIGNAL_NAMES = {"read_o2": "O₂, ppm", "read_co2": "CO₂, ppm", "read_n2": "N₂, ppm", "pH": "pH", "S_O2": "S_O2, g/m3"}
# For each detector, the signals and the orders of their derivatives that tell most about it.
_DERIVATIVES = {
    "third-derivative": [("read_co2", 2), ("read_co2", 3), ("read_n2", 3)],
    "ammonia-valley": [("pH", 0), ("pH", 1), ("pH", 2)],
    "nitrate-apex": [("pH", 0), ("pH", 1), ("pH", 2)],
    "nitrate-probe": [("pH", 0), ("pH", 1), ("pH", 2)],
    "do-breakpoint": [("S_O2", 0), ("S_O2", 1), ("S_O2", 2)],
}
_DEFAULT_DERIVATIVES = [("read_o2", 1), ("read_o2", 2), ("read_co2", 1)]


def cycle(samples: pd.DataFrame, phases: pd.DataFrame, summary: dict[str, Any]) -> tuple[go.Figure, int]:
    """Liquid and off-gas through one cycle, and the number of rows."""
    hours = samples["hour"]
    nutrients = [name for name in ("S_NH4", "S_NO3", "S_NO2", "S_PO4") if name in samples]
    panels: list[Panel] = [("g/m3", [_line(hours, samples[name], name, i) for i, name in enumerate(nutrients)])]
    for truth, probe in (("S_O2", "read_dissolved_oxygen"), ("pH", "read_ph")):
        if truth in samples:
            readings = [_dots(hours, samples[probe], "", 4)] if probe in samples else []
            panels.append((_SIGNAL_NAMES[truth], [*readings, _line(hours, samples[truth], "", 6)]))
    if "air_supplied" in samples and samples.loc[samples["air_supplied"] > 0, "air_supplied"].pipe(_varies):
        panels.append(("air, m3/d", [_line(hours, samples["air_supplied"], "", 6)]))
    added = [name[2:] for name in samples.columns if name.startswith("x_") and f"read_{name[2:].lower()}" in samples]
    for gas in ("O2", "CO2", "CH4", "N2O", *(gas for gas in added if gas not in _GAS_NAMES)):
        if f"x_{gas}" in samples:
            is_first = gas == "O2"
            curves = [_line(hours, 1e6 * samples[f"x_{gas}"], "true off-gas" * is_first, 6)]
            if summary["analyser"] != "ideal" and f"read_{gas.lower()}" in samples:
                label = "readings, with their errors<br>and samples of ambient air" * is_first
                curves.append(_dots(hours, 1e6 * samples[f"read_{gas.lower()}"], label, 4))
            panels.append((f"off-gas {_GAS_NAMES.get(gas, gas)}, ppm", curves))
    figure = _stack(panels, "hours into the cycle")
    ends = samples.groupby("phase", sort=False)["hour"].max()
    for (name, end), begin in zip(ends.items(), [hours.iloc[0], *ends], strict=False):
        is_aerated = samples.loc[samples["phase"] == name].get("air_supplied", pd.Series()).max() > 0
        if "S_O2" in samples:
            is_aerated = is_aerated and not samples.loc[samples["phase"] == name, "S_O2"].median() < 0.05
        shade = "rgba(86,180,233,0.16)" if is_aerated else "rgba(0,0,0,0.03)"
        figure.add_shape(type="rect", x0=begin, x1=end, y0=0, y1=1, yref="paper", fillcolor=shade, layer="below",
                         line={"width": 1, "color": "rgba(0,0,0,0.12)"})  # fmt: skip
        is_narrow = end - begin < 0.07 * hours.iloc[-1]
        place = {"textangle": -90, "yanchor": "top"} if is_narrow else {"yanchor": "bottom"}
        figure.add_annotation(place, x=(begin + end) / 2, y=1, yref="paper", text=plot_text(name), showarrow=False)
    for name, who in zip(phases["phase"], phases["ended_by"], strict=True):
        if name in ends and who != "time":
            _mark(figure, ends[name], f"{who} stops", COLOURS[1], "right")
    return figure, len(panels)


def _varies(values: pd.Series) -> bool:
    return bool(values.max() > 1.1 * values.min())


def detection(
    samples: pd.DataFrame, row: pd.DataFrame, score: dict[str, Any], summary: dict[str, Any]
) -> tuple[go.Figure, str]:
    """The truth, the estimate and the derivatives in one controlled phase, and a remark on how to read them."""
    minutes = 1440 * (samples["time_d"] - (row["start_d"].iloc[0] if len(row) else samples["time_d"].iloc[0]))
    truth = [_line(minutes, samples[score["watches"]], f"true {plot_text(score['watches'])}", 0)]
    if samples["estimate"].notna().any():
        truth.append(_line(minutes, samples["estimate"], "the detector's estimate", 1))
    is_noisy = summary["analyser"] != "ideal"
    panels: list[Panel] = [("g/m3", truth)]
    for column, order in _DERIVATIVES.get(score["detector"], _DEFAULT_DERIVATIVES):
        if column in samples:
            is_gas = column.startswith("read_")
            signal = 1e6 * samples[column].mask(samples["ambient"]).interpolate() if is_gas else samples[column]
            for _ in range(order):
                if is_gas and is_noisy:
                    signal = signal.rolling(_NOISY_WINDOW, center=True).mean()
                signal = signal.diff() / minutes.diff()
            title = _SIGNAL_NAMES[column] + ["", "/min", "/min²", "/min³"][order]
            panels.append((title, [_line(minutes, signal, "", 6)]))
    figure = _stack(panels, "minutes into the phase")
    # The first minutes and the end of phosphate uptake would dwarf the signal at the end.
    for number, (title, (curve, *_)) in enumerate(panels[1:], 2):
        late = np.asarray(curve.y, dtype=float)[len(curve.y) // 2 :]
        if "/min" in title and np.isfinite(late).any():
            reach = 3 * np.nanpercentile(np.abs(late), 80)
            figure.update_yaxes(range=[-reach, reach], zerolinecolor="#999", row=number)
    figure.add_hline(score["done_below"], line={"width": 1, "dash": "dot"}, row=1)
    if len(row) and pd.notna(done := row["work_done_h"].iloc[0]):
        _mark(figure, 60 * done, "work done", COLOURS[2], "right")
    if len(row) and row["ended_by"].iloc[0] == "detector":
        _mark(figure, minutes.iloc[-1], "stop", COLOURS[1])
    remark = "The derivatives are zoomed to the end of the phase; Autoscale in a plot's menu shows all of them."
    return figure, remark + f" The readings are smoothed over {_NOISY_WINDOW} samples for this plot." * is_noisy


def long_term(phases: pd.DataFrame, cycles: pd.DataFrame, summary: dict[str, Any]) -> tuple[go.Figure, int]:
    """Cycle by cycle, and the number of rows."""
    by_phase = dict(iter(phases.groupby("phase", sort=False)))
    controlled = {name: by_phase[name] for name in summary["detectors"] if name in by_phase}
    panels: list[Panel] = []
    if controlled:
        lengths, at_end = [], []
        for index, (name, rows) in enumerate(controlled.items()):
            watched, false = summary["detectors"][name]["watches"], rows[rows["false_stop"]]
            lengths.append(_dots(rows["start_d"], rows["duration_h"], plot_text(name), 2 * index))
            at_end.append(_dots(rows["start_d"], rows[watched], plot_text(f"{watched} after {name}"), 2 * index))
            at_end += [_dots(false["start_d"], false[watched], "false stop", 1, 7)] if len(false) else []
        panels += [("phase length, h", lengths), ("at its end, g/m3", at_end)]
    if len(steered := phases.loc[phases["ended_by"].isin(["controller", "script"]), "phase"].unique()):
        lengths = [
            _dots(by_phase[name]["start_d"], by_phase[name]["duration_h"], plot_text(name), index)
            for index, name in enumerate(steered[: len(COLOURS)])
        ]
        panels.append(("phase length, h", lengths))
    cycles = cycles[cycles["complete"]]
    effluent = [column for column in cycles.columns if column.startswith("discharged_")]
    if effluent and "drawn_m3" in cycles and cycles["drawn_m3"].sum() > 0:
        window = min(len(cycles) // 40 + 1, _MOST_CYCLES_AVERAGED)
        sums = cycles[[*effluent, "drawn_m3"]].rolling(window, center=True).sum()
        curves = [
            _line(cycles["start_d"], sums[column] / sums["drawn_m3"], column[len("discharged_") : -2], index)
            for index, column in enumerate(effluent)
        ]
        panels.append(("effluent, g/m3" + f"<br>mean of {window} cycles" * (window > 1), curves))
    rows = max(by_phase.values(), key=lambda rows: rows["aeration_kwh"].sum())
    if biomass := [name for name in ("X_H", "X_PAO", "X_AUT", "X_AOB", "X_NOB") if name in rows and effluent]:
        curves = [_line(rows["start_d"], rows[name], name, index) for index, name in enumerate(biomass)]
        panels.append(("biomass, g COD/m3", curves))
    else:
        for name in list(summary["outputs"])[:8]:
            values = rows[f"output.{name}"] if f"output.{name}" in rows else rows[name]
            panels.append((plot_text(name), [_line(rows["start_d"], values, "", 0)]))
    figure = _stack(panels, "day")
    if not effluent:
        figure.update_yaxes(rangemode="tozero")  # else a steady output shows its rounding errors
    if biomass:
        ticks = [3, 10, 30, 100, 300, 1000, 3000, 10000]
        figure.update_yaxes(type="log", tickvals=ticks, exponentformat="none", row=len(panels))
    if summary["evaluate_from_d"]:
        _mark(figure, summary["evaluate_from_d"], "evaluated from here", "#555555")
    return figure, len(panels)


def _stack(panels: list[Panel], x_title: str) -> go.Figure:
    """Plots above one another, each with its own legend."""
    figure = make_subplots(rows=max(len(panels), 1), cols=1, shared_xaxes=True, vertical_spacing=0.035)
    for number, (title, curves) in enumerate(panels, 1):
        legend = f"legend{number}" if number > 1 else "legend"
        for curve in curves:
            figure.add_trace(curve.update(legend=legend), row=number, col=1)
        figure.update_yaxes(title_text=title, title_font_size=12, exponentformat="power", minexponent=4, row=number)
        if "ppm" in title and "/min" not in title:
            figure.update_yaxes(exponentformat="none", row=number)
        top = figure.get_subplot(number, 1).yaxis.domain[1]
        figure.update_layout({legend: {"y": top, "yanchor": "top", "x": 1.01}})
    figure.update_xaxes(title_text=x_title, row=max(len(panels), 1))
    return figure


def _line(x: pd.Series, y: pd.Series, name: str, colour: int) -> go.Scatter:
    every = len(x) // _MAX_POINTS + 1
    return go.Scatter(
        x=x.to_numpy()[::every], y=y.to_numpy()[::every], name=name, showlegend=bool(name), mode="lines",
        line={"color": COLOURS[colour % len(COLOURS)], "width": 1.6},
    )  # fmt: skip


def _dots(x: pd.Series, y: pd.Series, name: str, colour: int, size: int = 3) -> go.Scatter:
    marker = {"size": size, "color": COLOURS[colour % len(COLOURS)]}
    return _line(x, y, name, colour).update(mode="markers", marker=marker)


def _mark(figure: go.Figure, x: float, text: str, colour: str, side: str = "left") -> None:
    figure.add_shape(
        type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line={"color": colour, "width": 1.5, "dash": "dash"}
    )
    figure.add_annotation(x=x, y=0.97, yref="paper", text=text, showarrow=False, xanchor=side, font_color=colour)
