from memeplex._study.reading.study import load_study
from memeplex._study.running.progress import Forecast


def test_the_time_left_counts_neither_compiling_nor_reused_runs():
    forecast = Forecast()
    assert forecast.text(now=0, computed=0, left=9000) == ""
    assert forecast.text(now=60, computed=1, left=7421) == ""
    assert forecast.text(now=70, computed=21, left=7401) == "about 1:01:40 left"
    assert forecast.text(now=80, computed=7422, left=0) == ""


def test_a_tuning_that_only_time_ends_has_no_total_to_forecast_from(tmp_path):
    program = tmp_path / "p.yaml"
    program.write_text("command: [python]\nparameters: {k: {default: 1, min: 1, max: 9}}")

    def planned(**tune):
        solvers = [{"solver": str(program), "tune": tune}]
        return load_study({"training": [{"list": ["a", "b"]}], "solvers": solvers}, False).planned_runs

    assert (planned(time=60), planned(time=60, runs=50), planned(runs=50)) == (None, 50, 50)
