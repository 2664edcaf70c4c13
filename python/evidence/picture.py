"""The README's picture: one phase, and a year of them."""

import shutil
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

import sparge
from sparge.report.page import COLOURS

_FILE = Path(__file__).resolve().parents[2] / "docs" / "results" / "soft-sensor.png"
_SIZE = {"width": 1100, "height": 520}
_BLUE, _ORANGE, _GREEN, *_, _GREY = COLOURS


def figure() -> go.Figure:
    result = sparge.run("dynamic", {"trace_from": "244 d", "compare_with_timer": False})
    year = result.phases.query("phase == 'aerobic1' and start_d > 244")
    median = year.sort_values("duration_h").iloc[len(year) // 2]
    samples = result.trace[(result.trace["cycle"] == median["cycle"]) & (result.trace["phase"] == "aerobic1")]
    hours = 24 * (samples["time_d"] - median["start_d"])
    deficit = 1e6 * (samples["read_o2"][samples["ambient"]].mean() - samples["read_o2"].mask(samples["ambient"]))
    titles = ("The phase of median length", "A simulated year on the BSM2 influent")
    plot = make_subplots(2, 2, shared_xaxes=True, column_titles=titles, vertical_spacing=0.06, horizontal_spacing=0.09)

    def add(x: object, y: object, row: int, col: int, colour: str, mode: str = "markers") -> None:
        plot.add_scatter(x=x, y=y, mode=mode, marker={"size": 3.5, "color": colour}, row=row, col=col)

    def label(text: str, x: float, y: float, row: int, col: int, colour: str) -> None:
        plot.add_annotation(text=text, x=x, y=y, showarrow=False, xanchor="left", font_color=colour, row=row, col=col)

    add(hours, deficit, 1, 1, _GREY)
    add(hours, samples["S_NH4"], 2, 1, _BLUE, "lines")
    add(hours, samples["estimate"], 2, 1, _ORANGE, "lines")
    stops = year[year["ended_by"] == "detector"]
    add(year["start_d"] - 244, year["duration_h"], 1, 2, _GREEN)
    add(stops["start_d"] - 244, stops["S_NH4"], 2, 2, _BLUE)
    plot.add_vrect(median["duration_h"], 6, fillcolor=_GREEN, opacity=0.13, line_width=0, col=1)
    for row, height in ((1, 6), (2, 1)):
        plot.add_hline(height, line={"dash": "dot", "width": 1}, row=row, col=2)
    label("aeration saved", median["duration_h"] + 0.8, 0.6 * deficit.max(), 1, 1, _GREEN)
    label("true", 0.15, 0.25 * samples["S_NH4"].max(), 2, 1, _BLUE)
    label("estimated", 1.1, 0.7 * samples["S_NH4"].max(), 2, 1, _ORANGE)
    label("the timer", 5, 6.35, 1, 2, _GREY)
    label("above this line a stop is false", 5, 1.09, 2, 2, _GREY)
    axes = {
        (1, 1): "O₂ deficit as read, ppm",
        (2, 1): "ammonium, g N/m3",
        (1, 2): "aeration, h",
        (2, 2): "ammonium at the stop",
    }
    for (row, col), title in axes.items():
        plot.update_yaxes(title_text=title, rangemode="tozero", row=row, col=col)
    plot.update_xaxes(title_text="hours of aeration", row=2, col=1).update_xaxes(range=[0, 6], col=1)
    plot.update_xaxes(title_text="day", row=2, col=2).update_xaxes(range=[0, 365], col=2)
    margin = {"l": 70, "r": 20, "t": 40, "b": 50}
    return plot.update_layout(_SIZE, template="plotly_white", showlegend=False, margin=margin, font_size=13)


def main() -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(figure().to_html(config={"staticPlot": True}))
        page.locator(".plotly-graph-div").screenshot(path=_FILE)


if __name__ == "__main__":
    main()
