import datetime
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparge.common.errors import InputError, SpargeWarning
from sparge.common.settings import Section
from sparge.logs.tables import TableOptions, read_table, reading, stream_tables

CLEAN = "Time,O2,Flow\n2024-01-30 23:59:00,20.5,1200.5\n2024-01-31 00:00:00,20.25,0\n2024-01-31 13:01:00,19,8\n"
TIMES = pd.to_datetime(["2024-01-30 23:59", "2024-01-31 00:00", "2024-01-31 13:01"])
HEADER, BODY = CLEAN.split("\n", 1)
FIRST, REST = (part + end for part, end in zip(BODY.split("\n", 1), ("\n", ""), strict=True))
EVENTS = [
    *("Logging resumed", "Logging resumed,,", '*** 2" valve replaced ***', "2024-01-30 23:59:30 Power restored"),
    *("2024-01-30 23:59:30,RESTART", "2024-01-30 23:59:30,Blower 2 tripped,", "Operator,J. Doe", "Rows,1"),
    *(
        "2024-01-30 23:59:30,ALARM,Blower,tripped,not acknowledged,high",
        "=" * 20,
        "sep=,",
        "Printed 31/01/2024 08:00,,",
        "2024-01-31",
    ),
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def options(**keys):
    return TableOptions.from_section(Section(keys, "plant.toml", "log."))


@pytest.fixture
def read(tmp_path):
    def read(content, **keys):
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, options(**keys))

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


ROWS = [["Time", "O2", "Flow"], *zip(TIMES.to_pydatetime(), [20.5, 20.25, 19], [1200.5, 0, 8], strict=True)]
SAME = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "xlsx": workbook(notes=[["About"]], data=[["Export"], [], *ROWS]),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": f"Belüftung °C\n{CLEAN}".encode("cp1252"),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "sep line": f"sep=;\n{EUROPEAN}",
    "titles": f"Reactor 2,,\nExported,2024-02-01,\nInterval,60,\n,,\n{CLEAN}",
    "units": f"{HEADER}\n,%,m³/h\n{BODY}",
    "tags above names": f"Stamp,AT-101.PV,FT-7.PV\n{CLEAN}",
    "commented header": f"# made by a logger\n# {CLEAN}",
    "comments": f"# a, b, c, d\n{CLEAN}# one, two, three, four, five, six\n",
    "totals": f"{CLEAN}\nTotal,59.75,1208.5\nAverage,19.9,402\n",
    "joined exports": CLEAN.replace("2024-01-31 13", f"{HEADER}\n2024-01-31 13"),
    "joined with marks": f"\ufeff{HEADER}\n{FIRST}\x1a\ufeff{HEADER}\r\n{REST}",
    "joined in utf-16": f"{HEADER}\n{FIRST}".encode("utf-16") + f"{HEADER}\n{REST}".encode("utf-16"),
    "joined without a line break": f"{HEADER}\n{FIRST.strip()}{HEADER}\n{REST}",
    "joined with titles": f"Day 30,5,6\n{HEADER}\n{FIRST}Sum,20.5,1\n\nDay 31,5,6\n{HEADER.upper()}\n{REST}",
    "events": f"{HEADER}\n{FIRST}" + "".join(f"{event}\n" for event in EVENTS) + REST,
    "zeros after a power cut": f"{HEADER}\n{FIRST}{chr(0) * 9}{REST}",
    "signed": f"{CLEAN}\n-----BEGIN SIGNATURE-----\n" + "4kQ/9x+Zt1\n" * 70 + "=ab12\n-----END SIGNATURE-----",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "cut off": f"{CLEAN}2024-01-31 13:02:00,1",
    "units in cells": CLEAN.replace("20.5,", "20.5 %,").replace("20.25", "20.25 %"),
    "capitals": CLEAN.upper(),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_values(read, form):
    table = read(SAME[form])
    assert list(table.times("time")) == list(TIMES)
    assert table.numbers("o2").tolist() == [20.5, 20.25, 19]
    assert table.numbers("flow").tolist() == [1200.5, 0, 8]


def test_units_come_from_headings_or_their_own_row(read):
    table = read("time_d,S_NH4 [g/m3],Q (m³/d),Pump (east)\n0,1,2,3\n")
    assert table.names == ["time_d", "S_NH4", "Q", "Pump (east)"]
    assert [table.unit(name) for name in table.names] == [None, "g/m3", "m3/d", None]
    assert table.find("s_nh4 [g/m3]") == "S_NH4"
    assert table.find("S_NO3") is None
    assert read(SAME["units"]).unit("flow") == "m3/h"
    assert read("t,Air [l/min],O2\n-,-,%\n0,1,20\n").unit("air") == "l/min"
    assert read("t;Air, l/min\n0;1\n").unit("air, l/min") == read("t,Air\n,['l/min']\n0,1\n").unit("air") == "l/min"


def test_a_row_that_is_cut_off_loses_its_last_number(read):
    with pytest.warns(SpargeWarning, match="line 32: cut off"):
        table = read("t,x,y,z\n" + "1,2,1250,4\n" * 30 + "2,2,12\n3,2,1250,4\n")
    np.testing.assert_array_equal(table.numbers("y")[-3:], [1250, np.nan, 1250])


def test_tags_with_numbers_are_names(read):
    assert read("t,Tank 1 Blower 2,PLC1.2.3,R1:01\n1,2,3,4\n").numbers("r1:01")[0] == 4


def test_marks_of_no_value_are_nan(read):
    table = read("t,x\n1,Bad\n2,#N/A\n3,\n4,i/o timeout\n5,-9999\n6,Störung\n7,2.5\n", missing=[-9999, "Störung"])
    np.testing.assert_array_equal(table.numbers("x"), [np.nan] * 6 + [2.5])


def test_values_beyond_a_limit(read):
    text = "t;x\n1;<0,05\n2;≤ 0,2\n3;<LOD\n4;>50\n5;2\n"
    assert read(text).numbers("x").tolist() == [0.025, 0.1, 0, 50, 2]
    assert read(text, below_detection="zero").numbers("x").tolist() == [0, 0, 0, 50, 2]
    assert read(text).beyond_limit("x").tolist() == [True, True, True, False, False]


def test_columns_by_number(read):
    table = read(f",x,x\n{BODY}")
    assert list(table.times(1)) == list(TIMES)
    assert table.numbers(table.find(3)).tolist() == [1200.5, 0, 8]
    table = read("BSM influent\n0   30  1.5e+001\n0.5 31  16 \n", header=False)
    assert (table.width, table.numbers(3).tolist()) == (3, [15, 16])
    with pytest.raises(InputError, match="from 1 to 3"):
        table.numbers(4)


def test_switches_may_be_words(read):
    assert read("t,x\n1,TRUE\n2,off\n3,1\n4,Closed\n").switches("x").tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nt,x\n1,2\n\n2,2.o\n", "line 6, column 'x': '2.o'"),
        ('t,x,note\n1,2,"a\nb"\n2,oops,\n', "line 4, column 'x'"),
        ("t,x\n1,2\n2,inf\n", "line 3"),
        ("t,x\n1,2 %\n2,3 ppm\n", "line 3"),
        ("t;x\n1;1,234\n2;1,250\n", "log.decimal: .*line 2"),
        ("t;x\n1;1.234\n2;1.250\n", "log.decimal: .*line 2"),
        ("t,x\n1,20,5\n", "line 2: more cells"),
        ("t,x\n1,2\n1,2,3,4,5,6\n", "line 3: more cells"),
        ('t,x\n1,2\n2,"3\n3,4\n', "line 3: a quote"),
        ("t,x,y\n1,2,3\nt,y,x\n2,3,2\n", "line 4: the columns have changed"),
        ("t,x\ns,%\n1,2\nt,x\ns,ppm\n2,3\n", "line 6: the columns have changed"),
        ("t,x,x\n1,2,3\n", "both named"),
        ("t,xx\n1,2\n", "Did you mean 'xx'"),
        ("1,2\n3,4\n", "log.header_line"),
        ("t,x\n", "no rows"),
        ("", "no rows"),
        (b"\x00\x01\x81\xff" * 3 + b"\x81", "log.encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged gzip"),
        (b"PK\x03\x04 and no more", "not a readable xlsx"),
        (workbook(a=ROWS, b=ROWS), "log.sheet"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers("x")


def test_keys_settle_ambiguities(read):
    assert read("t;x\n1;1,234\n", decimal=",").numbers("x")[0] == 1.234
    assert read("t;x\n1;1,234\n", decimal=".").numbers("x")[0] == 1234
    assert read("t,Čas\n1,2\n".encode("cp1250"), encoding="cp1250").names == ["t", "Čas"]
    assert len(read(workbook(a=ROWS, b=ROWS[:3]), sheet="B")) == 2
    assert read("t,101,102\n1,2,3\n", header_line=1).numbers("102")[0] == 3
    assert read("t,x\n01/02/2024 00:00,1\n", date_order="month-first").times("t")[0].month == 1


@pytest.mark.parametrize(
    "keys", [{"encoding": "hex"}, {"time_zone": "Mars"}, {"decimal": ";"}, {"missing": [[1]]}, {"time_format": "%Q"}]
)
def test_bad_keys_are_refused(keys):
    with pytest.raises(InputError, match=f"plant.toml: log.{next(iter(keys))}"):
        options(**keys)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_a_packed_file_beyond_a_limit_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(reading, limit, 300)
    with pytest.raises(InputError, match="limit"):
        read(gzip.compress(CLEAN.encode() * 100, mtime=0))


@given(st.lists(st.floats(1e-3, 1e6), min_size=1, max_size=20))
def test_full_digits_come_back_exactly(values):
    text = "t,x\n" + "".join(f"{1 / 3},{value!r}\n" for value in values)
    (table,) = stream_tables(io.BytesIO(text.encode()), "input", options())
    assert table.numbers("x").tolist() == values


@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S", "%d-%b-%Y %H:%M:%S.000", "%Y/%m/%d %H:%M"),
        *('"%b %d, %Y %H:%M"', "%Y-%m-%dT%H:%M:%S", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%a %d %B %Y %H:%M"),
        *("%H:%M:%S %d/%m/%Y", "%I:%M %p %b %d %Y", "%d.%m.%Y %H.%M.%S", "%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M"),
        *("%a %b %d %H:%M:%S %Y", "%Y-%m-%d-%H.%M.%S.000000", "%Y-%m-%d_%H-%M-%S", "%Y-%m-%d %H:%M:%S:000"),
    ],
)
def test_dates_in_any_form(read, form):
    assert list(read("t,x\n" + "".join(f"{time:{form}},1\n" for time in TIMES)).times("t")) == list(TIMES)


@pytest.mark.parametrize(
    ("form", "given"),
    [
        ("%y/%d/%m %H%M", "yy/dd/mm hhmm"),
        ("%m%d%Y.%H%M", "MMddyyyy.HHmm"),
        ("%Y-%j %I:%M %p", "%Y-%j %I:%M %p"),
        ("%d_%b_%Y at %I.%M %p", "d_MMM_yyyy 'at' h.mm AM/PM"),
    ],
)
def test_dates_in_a_given_format(read, form, given):
    text = "t,x,y\n" + "".join(f"{time:{form}},1,2\n" for time in TIMES)
    assert list(read(text, time_format=given).times("t")) == list(TIMES)
    with pytest.raises(InputError, match=r"log\.time_format: .*line 5"):
        read(f"{text}2024-01-31 14:00,1,2\n", time_format=given).times("t")


def test_clocks_by_name(read):
    times = read('t,x\n"Nov 3, 2024 1:30:00 AM EDT",1\n"Nov 3, 2024 1:30:00 AM EST",1\n').times("t")
    assert list(times) == list(pd.to_datetime(["2024-11-03 05:30Z", "2024-11-03 06:30Z"]))
    assert read("t,x\n2024-01-31 20:00 CST,1\n", time_zone="Asia/Shanghai").times("t").tz_convert("UTC").hour == [12]
    with pytest.raises(InputError, match=r"log\.time_zone: .*IST"):
        read("t,x\n2024-01-31 20:00 IST,1\n").times("t")


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["22:00", "23:00", "00:30", "01:00"], [22, 23, 24.5, 25]),
        (["1:00 AM", "12:30 AM", "11:00 PM", "10:00 PM"], [1, 0.5, -1, -2]),
        (["23:00:00", "49:30:00"], [23, 49.5]),
        (["23:00:00", "1.02:00:00", "2 days 00:30:00"], [23, 26, 48.5]),
    ],
)
def test_times_of_day_alone(read, cells, hours):
    assert (read("t,x\n" + "".join(f"{cell},1\n" for cell in cells)).clock_seconds("t") / 3600).tolist() == hours


def test_dates_as_numbers_with_offsets_or_in_two_columns(read):
    noon = pd.Timestamp("2024-01-31 12:00")
    assert read("t,x\n45322.5,1\n45322.50069,1\n").times("t")[1] == noon + datetime.timedelta(minutes=1)
    for text in ("1706702400", "1706702400000", "2024-01-31T13:00:00+01:00", "2024-01-31 12:00Z"):
        assert read(f"t,x\n{text},1\n").times("t")[0] == noon.tz_localize("UTC")
    assert read("t;x\n31.01.2024;1\n31.01.2024 12:00;1\n").times("t")[1] == noon  # midnight without its time
    assert read("Date;Time;x\n31.01.2024;12:00:00;1\n").times("Date", "Time")[0] == noon


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024 10:00"], "log.date_order: .*line 2"),
        (["2024-01-31 10:00", "2024-02-30 10:00"], "line 3.*not a date"),
        (["2024-01-31 10:00", "2024-01-31 25:00"], "line 3.*not a date"),
        (["2024-01-31 10:00+01:00", "2024-01-31 10:01"], "line 3.*offset"),
        ([f"2024-01-31 {hour % 12 + 1}:{minute}" for hour in range(8, 15) for minute in (15, 45)], "without AM or PM"),
        (["0", "30"], "give their unit"),
    ],
)
def test_unreadable_times_are_named(read, cells, message):
    with pytest.raises(InputError, match=message):
        read("t,x\n" + "".join(f"{cell},1\n" for cell in cells)).times("t")


class Trickle(io.BytesIO):
    def read1(self, size=-1):
        return self.readline()


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_daylight_saving(read, day):
    moments = pd.date_range(day, periods=30, freq="10min", tz="Europe/Amsterdam")
    rows = [f"{moment:%Y-%m-%d %H:%M},1\n" for moment in moments]
    zone = {"time_zone": "Europe/Amsterdam"}
    assert list(read("t,x\n" + "".join(rows), **zone).times("t")) == list(moments)
    assert list(read("t,x\n" + "".join(rows[::-1]), **zone).times("t")) == list(moments[::-1])
    by_clock = read("t,x\n" + "".join(sorted(rows)), **zone)
    assert sorted(by_clock.times("t")) == list(moments)
    assert ["may be swapped" in note for note in by_clock.notes] == [True] * day.endswith("27")
    by_tag = read("t,x\n" + "".join(rows + rows[::-1] + rows), **zone).times("t", series=np.repeat([0, 1, 2], 30))
    assert list(by_tag) == [*moments, *moments[::-1], *moments]
    tables = stream_tables(Trickle(("t,x\n" + "".join(rows)).encode()), "input", options(**zone))
    assert [table.times("t")[0] for table in tables] == list(moments)
    if day.endswith("27"):
        with pytest.raises(InputError, match=r"log\.time_zone: .*comes twice"):
            read("t,x\n" + "".join(rows)).times("t")


def test_a_stream_remembers_the_order_of_its_dates():
    stream = Trickle(b"Title\nt,x\n31/01/2024 23:59,1\n01/02/2024 00:00,2\n")
    tables = [(table.line(0), table.times("t")[0].month) for table in stream_tables(stream, "input", options())]
    assert tables == [(3, 1), (4, 2)]
