"""Runs in time and stability verdicts in pictures, summaries and reports. The fields are formulas."""

from dataclasses import replace

import numpy as np
import pytest
from cavities import cavity

import femflow as ff
from femflow.cli import main
from femflow.cli.summary import print_summary
from femflow.results.fields import Grid
from femflow.results.record import Quantity, Record
from femflow.results.series import FieldSeries
from femflow.results.store import write_result
from femflow.view.body import Body
from femflow.view.display import can_render
from femflow.view.playback import at_time, every_frame
from femflow.view.report.content import Chart
from femflow.view.report.page import page
from femflow.view.report.run import run_report
from femflow.view.scales import Scale
from femflow.view.session import Session

#: The temperature's rise across the square at 0, 1, 2 and 3 s.
RISES = (0.0, 8.0, 4.0, 2.0)


def square(rise):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, 5)] * 2))
    corners = np.flatnonzero((x < 1) & (y < 1))
    values = {"temperature": 300 + rise * x, "velocity": rise * np.column_stack([0.6 - y, x - 0.6, 0 * x])}
    values["mode_temperature"] = 4 * x - 1
    return Grid(np.column_stack([x, y, 0 * x]), "quad", corners[:, None] + [0, 1, 6, 5], values)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    series = FieldSeries.beside(tmp_path_factory.mktemp("frames"), [0.0, 1.0, 2.0, 3.0])
    for rise, path in zip(RISES, series.paths, strict=True):
        square(rise).write(path)
    times = np.linspace(0.01, 3, 50)
    record = Record(
        {"heat_flow": Quantity(1.0, 0.1, "W/m"), "frequency": Quantity(1.25, 0.01, "Hz")},
        [],
        {"<b>$x": {"force_x": Quantity(0.0, None, "N/m"), "force_y": Quantity(0.0, None, "N/m")}},
        {},
        [],
        cavity(1e3, time={"end": 3, "save_every": 1, "average_from": 1}).to_dict(),
        {"steps": 50, "stability": "not checked: the flow changes in time"},
        {},
        history={"time": times, "heat_flow": 1 / times, "heat_flow_error": 0.1 / times}
        | {"boundaries.<b>$x.force_x": np.sin(times), "boundaries.<b>$x.force_y": 1e-15 * times},
        series=series,
    )
    write_result(record, square(RISES[-1]), folder := tmp_path_factory.mktemp("run"))
    return folder


@pytest.fixture
def steady(folder):
    verdict = {"stable": False, "growth_rate": 0.25, "frequency": 1.5}
    result = ff.load_result(folder)
    return replace(result, case=cavity(1e3).to_dict(), solver={}, history={}, series=None, stability=verdict)


def test_a_picture_has_the_nearest_frame_and_says_its_time(folder):
    (part,) = ff.load_result(folder).plot(time="1200 ms", window=False).subfigs
    assert part.get_suptitle() == "t = 1 s"
    assert part.axes[0].child_axes[0].get_ylim() == pytest.approx((300, 308))


def test_a_time_that_the_result_lacks_is_refused(folder, steady, tmp_path, capsys):
    assert main(["view", str(folder), "--time", "3.1", "--screenshot", str(tmp_path / "late.png")]) == 2
    assert "runs from 0 s to 3 s" in capsys.readouterr().err
    for result, time, words in (
        (steady, 1, "a steady result has no times"),
        (ff.load_result(folder), -1, "runs from 0 s"),
        (ff.load_result(folder), "2 mm", "^time 2 mm"),
        (replace(ff.load_result(folder), series=None), 1, r"no fields\.pvd"),
    ):
        with pytest.raises(ff.InputError, match=words):
            result.plot(time=time, window=False)


def test_one_scale_spans_all_frames(folder, body):
    scale = Scale.of("temperature", every_frame([body(folder)]))
    assert (scale.low, scale.high) == pytest.approx((300, 308))


def test_a_fluid_at_rest_is_not_taken_for_a_solid(folder):
    result = ff.load_result(folder)
    result.case["solid"] = {"block": {"conductivity": 1}}
    assert not at_time(Body(result, result.fields.grid()), 0).solid.any()


def test_a_modes_temperature_is_white_at_zero(folder, body):
    scale = Scale.of("mode_temperature", [body(folder)])
    assert (scale.low, scale.high, scale.colours, scale.label) == (-3, 3, "RdBu_r", "mode temperature")


@pytest.mark.skipif(not can_render(), reason="there is no OpenGL")
def test_the_window_plays_from_the_end_round_to_the_start_and_pauses(folder, body):
    session, shown = Session([body(folder)], "temperature"), []
    for action in (session.tick, session.play, session.tick, session.play, session.tick):
        action()
        shown.append((session.stages[0].body.time, session.time_slider.GetRepresentation().GetValue()))
    session.plotter.close()
    assert shown == [(3, 3), (3, 3), (0, 0), (0, 0), (0, 0)]


def test_the_summary_says_what_the_numbers_are(folder, steady, capsys):
    result = ff.load_result(folder)
    print_summary(result)
    del result.case["time"]["average_from"]
    print_summary(result)
    print_summary(steady)
    printed = capsys.readouterr().out
    assert "50 steps. The numbers are means over the whole periods from t = 1 s to 3 s" in printed
    assert "the values at the end, t = 3 s. The flow repeats itself at 1.25" in printed
    assert "Stability: not checked: the flow changes in time." in printed
    assert "unstable. The leading disturbance has a growth rate of 0.25 1/s and a frequency of 1.5 Hz" in printed


def test_the_report_charts_the_history(folder):
    report = run_report(replace(ff.load_result(folder), fields=None))
    (heat,), (force,) = (chart.figure.axes for chart in report.parts(Chart))
    assert heat.lines[0].get_ydata() == pytest.approx(1 / heat.lines[0].get_xdata())
    assert (len(heat.collections), len(force.collections)) == (1, 0)  # only the heat flow has errors
    assert heat.get_ylim()[1] < 20 and force.get_ylabel() == "force x, N/m"
    html = page(report)
    assert "Run in time: 50 steps" in html and "<b>$x" not in html
