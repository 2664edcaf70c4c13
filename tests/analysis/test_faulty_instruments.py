"""A reading that is a code, is stuck or is another reactor's never changes a total in silence."""

import numpy as np
import pytest
from pytest import approx

from sparge import analyse
from sparge.common.errors import InputError


@pytest.fixture
def log(make_log):
    """Four cycles of 144 rows; the air flows in rows 36 to 107 of each."""
    kept = ["time", "o2", "co2", "n2o", "air_flow", "feed_flow", "ammonium", "dissolved_oxygen", "air_pressure"]
    log = make_log(4, noise=1e-4)[0].iloc[3::5].reset_index(drop=True)
    log[["o2", "co2", "n2o"]] = log[["o2", "co2", "n2o"]].mask(log["ambient"].shift(fill_value=0) + log["ambient"] > 0)
    return log[kept].interpolate()


def said(analysis):
    return " ".join(analysis.summary["quality"]["warnings"])


@pytest.mark.parametrize(("name", "code"), [("air_flow", 327.67), ("feed_flow", 9999), ("ammonium", -1)])
def test_a_fault_code_is_left_out(log, analysed, name, code):
    clean = analysed(log)
    assert not said(clean)
    log.loc[[10, 50, 51], name] = code
    result = analysed(log)
    assert f"lines 12, 52, 53: {code} in '{name}' is taken for a fault code" in said(result)
    for total in ("o2_absorbed_kg", "fed_m3", "ammonium_removed_kg"):
        assert result.summary[total] == approx(clean.summary[total], rel=1e-3)


@pytest.mark.parametrize(("name", "value"), [("air_flow", 120), ("air_flow", 1400), ("o2", 10), ("o2", 25)])
def test_a_spike_is_named(log, analysed, name, value):
    log.loc[[50, 51, 52], name] = value
    assert f"lines 52, 53, 54: '{name}' reads {value}" in said(analysed(log))


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        *(("o2", 200, 225), ("o2", 60, 575), ("co2", 170, 260), ("ammonium", 190, 230), ("ammonium", 140, 290)),
        *(("dissolved_oxygen", 150, 290), ("air_flow", 200, 400), ("air_flow", 150, 290), ("feed_flow", 150, 240)),
    ],
)
def test_a_stuck_instrument_is_named(log, analysed, name, first, last):
    log.loc[first:last, name] = log.loc[first, name]
    assert f"'{name}' stands still" in said(analysed(log))


def test_a_long_aeration_is_no_fault(log, analysed):
    long = log.iloc[np.r_[0:180, np.repeat(np.arange(180, 252), 2), 252:504]].reset_index(drop=True)
    assert not said(analysed(long.assign(time=log["time"])))


def test_a_plateau_of_a_coarse_reading_is_no_fault(log, analysed):
    o2 = np.select([log["air_flow"] == 0, log.index % 144 < 55], [20.9, 17.0], 18.0)
    assert not said(analysed(log.assign(o2=o2, time=log["time"] + (log["time"] - log["time"][0]))))


def test_a_totaliser_and_a_meter_that_never_rests(log, analysed):
    warnings = said(analysed(log.assign(feed_flow=log["feed_flow"].cumsum(), air_flow=log["air_flow"] + 1)))
    assert "'feed_flow' only rises" in warnings
    assert "If 60 m3/h is what the meter shows at rest" in warnings


def test_a_restless_meter_is_soon_known_to_be_stuck(log, analysed):
    log["air_flow"] *= 1 + 0.1 * np.sin(log.index)
    assert not said(analysed(log))
    log.loc[200:220, "air_flow"] = 15
    assert "'air_flow' stands still for 0 h 50 min" in said(analysed(log))


def test_stuck_values_can_be_left_out(log, analysed):
    clean = analysed(log).cycles["o2_absorbed_kg"]
    log.loc[150:290, "o2"] = 18
    cycles = analysed(log, columns={"o2": {"name": "o2", "unit": "%", "stuck_after": "1 h"}}).cycles
    assert cycles["complete"].tolist() == [True, False, True, True]
    assert cycles["o2_absorbed_kg"].sum() == approx(clean.sum() - clean[1], rel=1e-3)


def test_an_analyser_that_serves_other_reactors(log, analysed):
    clean = analysed(log).summary["o2_absorbed_kg"]
    log["Line"] = np.resize([1] * 3 + [2] * 4 + [3] * 3, len(log))
    log["o2"] = np.select([log["Line"] == 2, log["Line"] == 3], [16, 20.95 * log["air_pressure"] / 1013.25], log["o2"])
    log["co2"] = log["co2"].mask(log["Line"] == 3, 0.042)
    assert "O₂ differs with the column 'Line'" in said(analysed(log))
    columns = {"ambient": {"name": "Line", "when": 3}}
    assert "'Line' has the values 1, 2, 3" in said(analysed(log, columns=columns))
    result = analysed(log, columns=columns | {"sample_line": {"name": "Line", "when": 1}})
    assert not said(result)
    assert result.summary["o2_absorbed_kg"] == approx(clean, rel=0.01)
    with pytest.raises(InputError, match=r"sample_line\.when: 'Line' is never '4'"):
        analysed(log, columns={"sample_line": {"name": "Line", "when": 4}})


def test_a_moment_without_air_is_named(log, analysed):
    log.loc[[60, 61], "air_flow"] = 0
    assert "line 62: 'air_flow' reads no flow" in said(analysed(log))


@pytest.mark.parametrize("factor", [60, 1 / 60])
def test_a_flow_whose_unit_changes_gives_a_warning(log, analysed, factor):
    log.loc[432:, "air_flow"] *= factor
    assert "'air_flow'" in said(analysed(log))


def test_a_dead_meter_among_several_is_named(log, analysed):
    log = log.assign(east=log["air_flow"] / 2, west=log.pop("air_flow") / 2)
    meters = {"air_flow": {"name": ["east", "west"], "unit": "m3/min"}}
    assert not said(analysed(log, columns=meters))
    log.loc[340:, "west"] = 0
    assert "line 342: 'west' reads no flow" in said(analysed(log, columns=meters))


def test_a_unit_in_an_asian_code_page_names_the_encoding(log, save):
    file, plant = save(log.assign(**{"T [°C]": 15}), columns={"water_temperature": "T"})
    file.write_bytes(file.read_text("utf-8").encode("gbk"))
    with pytest.raises(InputError, match="save the log as UTF-8"):
        analyse(file, plant)
