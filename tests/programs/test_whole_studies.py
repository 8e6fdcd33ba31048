"""Scenarios and programs from the command to the files that it leaves."""

import re
import shlex

import pandas as pd
import pytest
import yaml

import memeplex
from manual.test_manual import lay_out
from memeplex._study.reading.study import load_study

pytestmark = pytest.mark.slow

PARAMETERS = """
mode  "--"        c (slow, fast)
depth "--depth="  i (1, 6)         | mode == "fast"
width "--width "  i (1, "depth")
rate  "--rate "   r,log (0.01, 10) | mode != "fast" || depth %in% c(1, 2)
note  ""          c ("", "--a 1")
"""
# It pretends to take 20 s when slow, and less the deeper it goes.
TIMED = """#!/bin/sh
echo "$@" >> calls.log
needs=20; case "$7" in --depth=*) needs=$((7 - ${7#--depth=}));; esac
time=$((needs < $5 ? needs : $5))
echo $time $time
"""


def test_the_manual_s_example_finds_its_winner(root, cli, tmp_path):
    for language, text in lay_out(root / "docs/guides/programs.md", tmp_path):
        for line in text.splitlines() if language == "sh" else ():
            cli(*shlex.split(line.removeprefix("memeplex ")), cwd=tmp_path)
    tuned = yaml.safe_load((tmp_path / "results/sizes/tuned/solver-racing.yaml").read_text())["params"]
    assert tuned == {"mode": "greedy", "rate": pytest.approx(0.3, abs=0.2)}


def test_a_scenario_is_tuned_on_one_set_and_its_winner_tested_on_the_other(scenario, cli, tmp_path):
    path = scenario(
        "maxExperiments = 150; trainInstancesFile = 'train.txt'; testInstancesFile = 'test.txt'",
        'mode "--mode " c (plain, greedy)\ndepth "--depth " i (1, 9) | mode == "greedy"',
        "#!/bin/sh\ndepth=${8:-0}\necho $(($4 + (depth - 6) * (depth - 6)))\n",
        train="10\n20\n30\n",
        test="100\n200\n",
    )
    assert "--mode greedy --depth 6" in cli("run", str(path), cwd=tmp_path).stdout
    runs = pd.read_csv(tmp_path / "results/scenario/runs.csv")
    assert runs[runs.phase == "test"][["problem", "cost"]].values.tolist() == [
        ["test/100", 100],
        ["test/200", 200],
    ]
    assert set(runs[runs.phase == "tune"].problem) == {"train/10", "train/20", "train/30"}


@pytest.mark.parametrize("narrower", ["(1, 9)\n[forbidden]\ndepth == 6", "(1, 5)"])
def test_the_check_before_reuse_never_repeats_settings_that_are_now_shut_out(scenario, tmp_path, narrower):
    runner = '#!/bin/sh\necho "$6" >> calls.log\necho $((($6 - 6) * ($6 - 6)))\n'
    path = scenario("testInstancesFile = 'test.txt'", 'depth "--depth " i (1, 9)', runner, test="100\n")
    (winner,) = memeplex.run(path, out=tmp_path / "out", workers=1).tuned.values()
    assert winner == {"depth": 6}
    (path.parent / "calls.log").write_text("")
    (path.parent / "parameters.txt").write_text(f'depth "--depth " i {narrower}\n')
    with pytest.warns(UserWarning, match="(?s)without a full check.*now shut out"):
        memeplex.run(path, out=tmp_path / "out", workers=1)
    calls = (path.parent / "calls.log").read_text().split()
    assert calls
    assert "6" not in calls


def test_a_capped_scenario_without_a_test_set(scenario, tmp_path):
    keys = "maxExperiments = 0; maxTime = 600; boundMax = 8; boundPar = 10; configurationsFile = 'first.txt'"
    first = "mode depth width rate note\nslow NA NA 1 ''"
    path = scenario(keys, f"{PARAMETERS}[forbidden]\ndepth == 6", TIMED, first=first)
    result = memeplex.run(path, out=tmp_path / "out", workers=2, ablation=True)
    (winner,) = result.tuned.values()
    assert (winner["mode"], winner["depth"], "rate" in winner) == ("fast", 5, False)
    runs = result.runs
    assert set(runs.phase) == {"tune"}
    assert runs.reported_time.sum() <= 600
    assert (runs.cost == runs.reported_time.replace(8, 80)).all()
    assert runs.cost.max() == 80
    assert "--depth=6" not in (path.parent / "calls.log").read_text()
    settings = result.folder / "tuned/scenario-racing.yaml"
    assert memeplex.solve(f"instance:{path}", solver=settings).cost == 2
    memeplex.export(result.folder, format="parquet")
    exported = pd.read_parquet(result.folder / "export/parquet/runs.parquet")
    assert exported.reported_time.tolist() == runs.reported_time.tolist()


def test_the_runner_is_called_as_irace_itself_calls_it(r, scenario):
    """Each of irace's own calls is made again from its configuration."""
    keys = "maxExperiments = 180; boundMax = 8; capping = 1; "
    keys += "nbIterations = 1; seed = 1\ntrainInstancesFile = 'list.txt'"
    runner = "#!/bin/sh\nshift; printf '[%s]' \"$@\" >> calls.log; echo >> calls.log; echo 1 1"
    path = scenario(keys, PARAMETERS, runner, list="a.txt --n 'x y'\nf2\n")
    table = r(
        "invisible(capture.output(irace.cmdline('--scenario scenario.txt'))); load('irace.Rdata')\n"
        "write.table(iraceResults$allConfigurations[iraceResults$parameters$names], row.names = FALSE)",
        path.parent,
    )
    log = path.parent / "calls.log"
    theirs = log.read_text().splitlines()
    log.unlink()
    header, *rows = table.splitlines()
    (path.parent / "all.txt").write_text("\n".join([header, *dict.fromkeys(rows)]))
    path.write_text(f"{path.read_text()}configurationsFile = 'all.txt'")
    with pytest.warns(UserWarning, match="no effect here: nbIterations"):
        study = load_study(path)
    solver = study.contenders[0].solver
    for start in solver.domain.starts:
        for problem in study.problems.values():
            solver.search.claim(problem, solver.configure(start), 1, 1, 60, None)

    def but_seed_and_bound(lines):
        return {re.sub(r"^(\[\d\])\[\d+\](.*?)\[\d\](?=\[--[sf])", r"\1\2", line) for line in lines}

    ours, theirs = but_seed_and_bound(log.read_text().splitlines()), but_seed_and_bound(theirs)
    assert len(theirs) > 30
    assert theirs <= ours
