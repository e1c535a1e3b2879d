import io
import json
import subprocess
import sys
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from tests.logs import JANUARY, fates, minutes, read, refused, utc

ROW = "2026-01-02 10:00,2026-01-02 10:30"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"element,start,end\nwan,{ROW}",
        f"Start,2026-01-01,End,2026-02-01\nelement,start,end\nwan,{ROW}",
        f"Outages, January\n\n CIRCUIT ID , Start_Time,endTime \n\n WAN , {ROW} \n,,\n",
        "sep=;\nLeitung;Beginn;Ende;Grund\nwan;22.01.2026 10:00;22.01.2026 10:30;Bagger, wieder",
        "link\tdown at\tup at\nwan\t1767348000\t1767349800000",
        "node|Down Time|Up Time\nwan|46024.4166667|46024.4375",
        f'# exported\nhost,opened,resolved,note\n# January\nwan,{ROW},"two\nlines"',
        f"element,start,end\nelement,start,end\nwan,{ROW},,",
        "Circuit;Start;Duration (h)\nwan;2026-01-02 10:00;0,5\nTotal;;0,5",
        "device,start,downtime_minutes\nwan,2026-01-02 10:00,30",
        "device,start,Downtime\nwan,2026-01-02 10:00,0:30:00",
        "device,start,Duration (h:mm)\nwan,2026-01-02 10:00,0:30",
        "device,end,duration\nwan,2026-01-02 10:30,30 min",
        "device,start,end,duration\nwan,2026-01-02,2026-01-02,30 min",
        "Link,Start Date,Start Time,End Date,End Time\nwan,2026-01-02,11:50 PM,2026-01-03,12:20 AM",
        "Link,Date,From,To\nwan,2026-01-02,23:50,00:20",
        "Link,Start (UTC+1),End (UTC)\nwan,2026-01-02 11:00,2026-01-02 10:30",
        "Event,Monitor,Date-Time,Duration\nUp,wan,2026-01-02 10:30,9 h\nDown,wan,2026-01-02 10:00,30 min",
        f"Node,Down Since,Up Since\nwan,{ROW}",
        "time,link,previous state,current state\n1767348000,wan,up,down\n1767349800,wan,down,up",
        f"Link,Down time,Restored\nwan,{ROW}",
        "Link,Downtime (min),Restored\nwan,30,2026-01-02 10:30",
        f"Link,Start of outage,End of outage\nwan,{ROW}",
        f"Link,Time of failure,Time of recovery\nwan,{ROW}",
        "link,start,end\nwan,2026-01-02T11:00+01:00[Europe/Berlin],2026-01-02 10:30",
        "link,start,end\nwan,Fri Jan 02 2026 11:00:00 GMT+0100 (Central European Time),2026-01-02 10:30",
        "timestamp,instance,up\n1767348000,wan,0\n1767349800,wan,1",
        '[{"element": "wan", "start": "2026-01-02T10:00Z", "end": "2026-01-02T11:30+01:00"}]',
        '{"count": 1, "rows": [{"host": {"name": "wan"}, "start": 1767348000, "duration_s": 1800}]}',
        '{"link": "wan", "start": 1767348000, "end": 1767349800}',
        '{"link": "wan", "ts": 1767348000, "state": "down"}\n\n{"state": "UP", "ts": 1767349800, "link": "wan"}',
    ],
)
def test_the_same_half_hour_however_it_is_saved(tmp_path, content):
    assert minutes(tmp_path, content) == [30]


def test_a_spreadsheet_with_a_sheet_for_each_month(tmp_path):
    content = workbook(
        Notes=[["Written by the NOC"], ["Invented"]],
        One=[
            ["Outages"],
            [],
            ["Link", "Start", "Duration"],
            ["wan", datetime(2026, 1, 2, 10), timedelta(hours=26)],
        ],
        Two=[["Link", "Date", "Start", "End"], ["wan", date(2026, 1, 9), time(10), time(10, 5)]],
    )
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].down == (
        (utc(2026, 1, 2, 10), utc(2026, 1, 3, 12)),
        (utc(2026, 1, 9, 10), utc(2026, 1, 9, 10, 5)),
    )
    assert "not read: Notes" in warnings


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2+1"])
def test_a_spreadsheet_cell_with_no_value_is_reported(tmp_path, cell):
    content = workbook(Log=[["Link", "Start", "End"], ["wan", datetime(2026, 1, 2), cell]])
    assert "log:2: the cell C2 holds an error" in read(tmp_path, content)[1]


def test_a_spreadsheet_past_its_limits(tmp_path):
    book, far = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(far)
    assert "past the limit of 20,000,000 cells" in refused(tmp_path, far.getvalue())
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.getinfo("xl/sharedStrings.xml").file_size = 2**30
    assert "past the limit of 256 MB" in refused(tmp_path, bomb.getvalue())
    assert "not a spreadsheet" in refused(tmp_path, far.getvalue()[:200])


def test_columns_name_what_is_not_recognised(tmp_path):
    content = f"name,what,t0,t1,closed\nticket 1,wan,{ROW},2026-01-09 00:00"
    assert minutes(tmp_path, content, f"{JANUARY}, columns: {{element: What, start: t0, end: t1}}") == [30]
    assert "outages.columns" in refused(tmp_path, content)
    assert "did you mean 'what'" in refused(
        tmp_path, f"link,what,start,end\nwan,x,{ROW}", "columns: {element: whatt}"
    )


def test_a_later_row_settles_the_dates_above_it(tmp_path):
    content = "link,start,end\nwan,02/01/2026 10:00,02/01/2026 10:30\nlte,13/01/2026 10:00,13/01/2026 10:30"
    assert read(tmp_path, content)[0].histories["wan"].down[0][0] == utc(2026, 1, 2, 10)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"wan,{ROW}\nwan,2026-01-03 10:00,2026-01-03 09:00", "log:3: this outage ends"),
        ("wan,,2026-01-03 10:00", "log:2: this outage has no start"),
        ("wan,soon,later\n\nwan,2026-01-32 10:00,", "log:4: the date in"),
        (f"wan,{ROW},fibre, cut", "log:2: this row has 5 cells"),
        (f'wan,{ROW},"cut\nlte,{ROW},"power"\nlte,{ROW},', "log:2: a cell in this row has no closing quote"),
        ("wan,x,y\n" * 1000, "log:22: this row cannot be read either"),
    ],
)
def test_a_row_that_cannot_be_read_is_an_error_with_its_line(tmp_path, rows, message):
    assert message in refused(tmp_path, f"element,start,end,cause\n{rows}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("link,start,duration\nwan,2026-01-02 10:00,30", "log:2: the duration 30 has no unit"),
        ("time,link,state\n2026-01-02 10:00,wan,flapping", "neither up nor down"),
        (
            '[\n{"link": "wan", "start": 1767348000, "end": 1767349800},\n{"link": "wan", "start": "x"}]',
            "log:3: 'x'",
        ),
        ('[{"link": "wan",\n"start": ', "log:2: this is not valid JSON"),
        (f'[{{"start": {"[" * 100_000}', "nested past the limit"),
        (f"start,end\n{ROW}", "outages.element"),
        ("", "it is empty"),
        ('[{"half \\ud800": 1}]', "its header has half \ufffd"),
    ],
)
def test_other_refusals(tmp_path, content, message):
    assert message in refused(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("link,start,end\nwan,2026-01-02,2026-01-02", "add the times"),
        ("link,start,end\nwan,02.01.2026 10:00,02.01.2026 11:00", "day_first"),
        (f"link,start,end,state\nwan,{ROW},up", "ignore: {state: ['up']}"),
        ("link,start,end\n", "holds no outage"),
    ],
)
def test_a_doubtful_reading_is_reported(tmp_path, content, words):
    assert words in read(tmp_path, content)[1]


def test_a_key_that_only_a_later_json_record_has(tmp_path):
    records = [
        {"link": "lte", "start": "2026-01-31 23:00"},
        {"link": "wan", "start": 1767348000, "end": 1767349800},
    ]
    log, _ = read(tmp_path, json.dumps(records))
    assert log.histories["wan"].lengths == (1800,)
    assert fates(log) == {"used": 1, "clipped": 1}


def test_a_clean_file_loads_no_heavy_library(tmp_path):
    (tmp_path / "log").write_text(f"element,start,end\nwan,{ROW}\n")
    program = (
        "import sys, pathlib; from netrel.importers.outage_log import read_log, LogRules;"
        "read_log(pathlib.Path(sys.argv[1]), LogRules(), []);"
        "print(sorted({'charset_normalizer', 'python_calamine', 'networkx'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path / "log"], text=True) == "[]\n"


@pytest.mark.parametrize("up", ["Up", "OK"])
def test_the_up_periods_of_a_state_history_are_no_outages(tmp_path, up):
    content = f"""
        Link,Status,Start,End
        wan,{up},2026-01-01 00:00,2026-01-02 10:00
        wan,Down,{ROW}
        wan,{up},2026-01-02 10:30,
    """
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (1800,)
    assert (fates(log), warnings) == ({"used": 1, "no_outage": 2}, "")


def test_an_outage_that_is_up_again_still_counts(tmp_path):
    log, warnings = read(tmp_path, f"Link,Status,Start,End\nwan,Up,{ROW}\nwan,Down,2026-01-31 23:00,")
    assert log.histories["wan"].lengths == (1800, 3600)
    assert "log:2: this row says 'Up', and still counts" in warnings


def test_one_page_of_an_api_is_not_taken_for_all(tmp_path):
    page = {"next": "?page=2", "results": [{"link": "wan", "start": 1767348000, "end": 1767349800}]}
    assert "one page" in read(tmp_path, json.dumps(page))[1]
    assert read(tmp_path, json.dumps(page | {"next": None}))[1] == ""


def test_outages_with_only_a_date_do_not_merge_in_silence(tmp_path):
    content = "Date,Link,Duration\n2026-01-02,wan,30 min\n2026-01-03,wan,20 min\n"
    assert read(tmp_path, content)[1] == ""
    assert (
        "log:4: the outages on 2026-01-02 have no times"
        in read(tmp_path, content + "2026-01-02,wan,5 min")[1]
    )


def test_hours_are_not_dropped_from_a_duration_in_silence(tmp_path):
    content = "Link,Start,Hours,Minutes\nwan,2026-01-02 10:00,2,30"
    assert "only 'Minutes' is read" in read(tmp_path, content)[1]
    assert read(tmp_path, content, f"{JANUARY}, columns: {{duration: Minutes}}")[1] == ""


def test_a_zones_abbreviation_in_the_header(tmp_path):
    log, _ = read(tmp_path, f"Link,Start (PST),End (PST)\nwan,{ROW}")
    assert log.histories["wan"].down == ((utc(2026, 1, 2, 18), utc(2026, 1, 2, 18, 30)),)


def test_a_table_that_is_too_wide_is_told_so(tmp_path):
    assert "limit of 5,000 columns" in refused(tmp_path, "element,start,end" + ",x" * 5000)


@pytest.mark.parametrize("ticket", ["#12", "#INC-0012"])
def test_a_ticket_number_is_no_comment_when_its_row_leaves_off_an_empty_cell(tmp_path, ticket):
    content = f"""
        ticket,element,start,end,cause
        #11,wan,2026-01-02 10:00,2026-01-02 10:30,cut
        # checked on 2026-01-09, twice
        #week2
        {ticket},wan,2026-01-12 10:00,2026-01-12 10:45
    """
    assert minutes(tmp_path, content) == [30, 45]
