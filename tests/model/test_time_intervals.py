"""Against counting minutes one by one."""

import random
from itertools import pairwise

import pytest

from netrel.model.time_intervals import inside, merged, without
from tests.logs import read, utc

ORIGIN = int(utc(2026, 1, 1))


def intervals(draw, most):
    starts = [draw.randrange(100) for _ in range(draw.randint(0, most))]
    return [(start, start + draw.randrange(20)) for start in starts]


def moments(spans):
    return {moment for start, end in spans for moment in range(start, end)}


def runs(points):
    points = sorted(points)
    starts = [point for point in points if point - 1 not in points]
    ends = [point + 1 for point in points if point + 1 not in points]
    return [range(start, end) for start, end in zip(starts, ends, strict=True)]


def test_merging_and_cutting():
    draw = random.Random(5)
    for _ in range(500):
        spans, window = intervals(draw, 8), (draw.randrange(50), draw.randrange(50, 130))
        union = merged(spans)
        assert moments(union) == moments(spans)
        assert all(left[1] < right[0] for left, right in pairwise(union))
        assert moments(inside(window, union)) == moments([window]) & moments(spans)
        assert moments(without(window, union)) == moments([window]) - moments(spans)


@pytest.mark.parametrize("as_events", [False, True])
def test_a_whole_log(tmp_path, as_events):
    draw = random.Random(6)

    def period(span):
        return f"{{from: {ORIGIN + 60 * span[0]}, to: {ORIGIN + 60 * span[1]}}}"

    for _ in range(150):
        spans, window = [*intervals(draw, 8), (50, 51)], (draw.randrange(30), draw.randrange(80, 130))
        gaps = [gap for gap in intervals(draw, 2) if gap[0] < gap[1]]
        if as_events:  # each outage on an interface of its own
            rows = [
                f"{ORIGIN + 60 * time},port{index},{state}"
                for index, span in enumerate(spans)
                for time, state in zip(span, ("down", "up"), strict=True)
                if span[0] < span[1]
            ]
        else:
            rows = [f"port{index},{ORIGIN + 60 * a},{ORIGIN + 60 * b}" for index, (a, b) in enumerate(spans)]
        draw.shuffle(rows)
        content = "\n".join(["time,link,state" if as_events else "link,start,end", *rows])
        keys = (
            f"window: {period(window)}, unobserved: [{', '.join(map(period, gaps))}], aliases: {{port*: wan}}"
        )
        log, _ = read(tmp_path, content, keys)

        observed = moments([window]) - moments(gaps)
        down = moments(spans) & observed
        seen = moments([span for span in spans if moments([span]) & observed])
        history = log.histories["wan"]
        assert history.failure_data.unavailability == pytest.approx(len(down) / len(observed), rel=1e-12)
        assert history.down == tuple((ORIGIN + 60 * run[0], ORIGIN + 60 * run[-1] + 60) for run in runs(down))
        assert history.lengths == tuple(60 * len(observed.intersection(run)) for run in runs(seen))
        assert sum(log.rows.values()) == len(rows)
