import io
import re
import sys

from netrel.model.result import Result
from netrel.report.terminal import print_summary
from tests.report import samples
from tests.support import netrel_command, run_case, write_case


def test_run_prints_the_figure_the_verdict_and_what_to_do(tmp_path):
    text = netrel_command("run", write_case(tmp_path, samples.two_links(analysis="target: 0.995"))).stdout
    assert re.search(r"main +99\.00% +3\.65 d +99\.5% +missed +exact", text)
    assert "Improve east or west" in text


def test_names_are_not_markup_or_control_codes(tmp_path):
    text = netrel_command("run", write_case(tmp_path, samples.AWKWARD)).stdout
    assert samples.ANALYSIS in text and samples.LINK in text and "\x1b" not in text


def test_a_terminal_that_only_knows_ascii(tmp_path, monkeypatch):
    result = Result.from_dict(run_case(tmp_path, samples.AWKWARD))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    print_summary(result)
    assert b"\\u6771\\u4eac" in sys.stdout.buffer.getvalue()


def test_a_case_with_no_analyses_shows_its_elements(tmp_path):
    text = netrel_command("run", write_case(tmp_path, samples.two_links().split("analyses")[0])).stdout
    assert re.search(r"east +link +90\.00%", text) and "no analyses" in text
