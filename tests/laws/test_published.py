"""Hassan's own numbers."""

import numpy as np
import pandas as pd
import pytest

import sparge
from sparge.common.resources import SCENARIOS
from sparge.laws import fit_surface

TABLE_2, TABLE_4 = (pd.read_csv(SCENARIOS / "rules" / f"hassan_table_{number}.csv") for number in (2, 4))
APPENDIX_B = {
    "a": [1.98e-05, -2.75e-07, -3.55e-08, 2.50e-09, 1.88e-11, 1.40e-10],
    "b": [5.81e-03, -3.15e-05, -1.13e-05, -7.50e-07, 5.63e-09, 7.40e-08],
    "c": [1.88e00, -9.65e-04, -3.42e-03, 2.50e-05, 2.06e-06, -2.00e-07],
}


def agrees(found, printed, last_digits):
    return bool((np.abs(np.subtract(found, printed)) <= 0.50001 * np.array(last_digits)).all())


def test_table_2_gives_appendix_b_to_the_printed_digits():
    constants, _ = fit_surface(TABLE_2, ["T", "COD"], ["a", "b", "c"])
    assert list(constants.index) == ["1", "T", "COD", "T^2", "COD^2", "T*COD"]
    for name, printed in APPENDIX_B.items():
        assert agrees(constants[name], printed, 10 ** (np.floor(np.log10(np.abs(printed))) - 2))


def test_table_4_gives_table_5_to_the_printed_digits():
    constants, errors = fit_surface(TABLE_4, ["COD", "N"], ["u"])
    printed = [853.40, 1.30, -28.3, -2.13e-4, 0.25, -9.77e-3]
    assert agrees(constants["u"], printed, [0.01, 0.01, 0.1, 1e-6, 0.01, 1e-5])
    # The errors that he prints for COD and COD^2 do not follow from his table; see docs/results/recovery-plant.md.
    assert agrees(errors["u"][["1", "N", "N^2", "COD*N"]], [163.73, 4.04, 0.03, 2.72e-3], [0.01, 0.01, 0.01, 1e-5])


def test_his_bioflocculation_rule_follows_table_2_and_falls_with_kla():
    rule = sparge.Rule.load("hassan_bioflocculation")
    for name, sign in (("a", 1), ("b", -1), ("c", 1)):
        assert list(rule.constants[name]) == [sign * value for value in APPENDIX_B[name]]
    tabled = TABLE_2["a"] * 100**2 - TABLE_2["b"] * 100 + TABLE_2["c"]
    assert rule(T=TABLE_2["T"], COD=TABLE_2["COD"], kLa=100) == pytest.approx(tabled, abs=0.02)
    assert rule(T=20, COD=500, kLa=100) < rule(T=20, COD=500, kLa=0)


def test_his_nitritation_rule_follows_table_4():
    rule = sparge.Rule.load("hassan_nitritation")
    assert rule(COD=TABLE_4["COD"], N=TABLE_4["N"], kLa=150) == pytest.approx(TABLE_4["u"] / 150, rel=0.08)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE_4.head(6), "at least 7"),
        (TABLE_4[TABLE_4["N"] < 60], "three values"),
        (TABLE_4.rename(columns={"COD": "cod"}), "Did you mean 'cod'"),
        (TABLE_4.assign(u=np.nan), "other than numbers"),
    ],
)
def test_a_table_that_fixes_no_surface_is_refused(table, message):
    with pytest.raises(sparge.InputError, match=message):
        fit_surface(table, ["COD", "N"], ["u"])
