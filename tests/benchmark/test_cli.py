import json
import subprocess
import sys

import pytest

import skswarm
from skswarm.__main__ import main
from skswarm.algorithms import ALGORITHMS
from skswarm.benchmark import FUNCTIONS, SUITES, SwarmBenchmark

QUICK = ["--runs", "2", "--max-evals", "100", "--jobs", "1"]


def test_version_as_a_module():
    command = [sys.executable, "-m", "skswarm", "--version"]
    assert subprocess.check_output(command, text=True) == f"skswarm {skswarm.__version__}\n"


def test_list_shows_every_name(capsys):
    assert main(["list"]) == 0
    words = {word.strip(",.") for word in capsys.readouterr().out.split()}
    assert words >= {*ALGORITHMS, *SUITES, *FUNCTIONS, "random", "scipy-de", "eopso-null"}


def test_a_suite_runs_its_papers_algorithms_beside_the_published_figures(capsys):
    assert main(["bench", "--suite", "mml-pso", *QUICK]) == 0
    printed = capsys.readouterr().out
    algorithms = ["mml-pso", "gpso", "clpso"]
    bench = SwarmBenchmark(algorithms, "mml-pso", n_runs=2, max_evals=100, random_state=0).fit()
    assert printed == bench.summary() + "\n"
    assert "1.68e-161" in printed.partition("Published")[2]


def test_every_option_reaches_the_benchmark_and_out_resumes(tmp_path):
    options = "--algorithms pso,random --functions sphere rotated-ackley --dim 3 --shift --seed 7"
    command = ["bench", *options.split(), *QUICK, "--out", str(tmp_path)]
    assert main(command) == 0
    settings = {"dim": 3, "shift": True, "n_runs": 2, "max_evals": 100, "random_state": 7}
    bench = SwarmBenchmark(["pso", "random"], ["sphere", "rotated-ackley"], **settings).fit()
    assert json.loads((tmp_path / "results.json").read_text()) == json.loads(bench.to_json())
    assert (tmp_path / "results.md").read_text() == bench.to_markdown()
    assert (tmp_path / "runs.csv").read_bytes().decode() == bench.to_csv(table="runs")

    saved = {path: path.stat().st_ino for path in (tmp_path / "runs").iterdir()}
    assert main(command) == 0
    assert len(saved) == 8
    assert saved == {path: path.stat().st_ino for path in saved}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bench", "give --suite or --functions"),
        ("bnech", "invalid choice"),
        ("bench --suite mmlpso", "Did you mean 'mml-pso'"),
        ("bench --siute eopso", "Did you mean '--suite'"),
        ("bench --suite eopso --functions step", "has no function 'step'"),
        ("bench --suite eopso --algorithms eopso-nul", "Did you mean 'eopso-null'"),
        ("bench --functions eopso", "write --suite eopso"),
        ("bench --functions sphere --runs 0", "--runs: must be a whole number"),
        ("bench --functions sphere --max-evals lots", "--max-evals: must be a whole number"),
        ("bench --functions sphere --jobs 0", "jobs must be"),
        ("bench --functions rosenbrock --dim 1", "at least 2"),
        ("bench --functions cec2005-f1 --cec-data absent", "is not a folder"),
        ("bench --functions sphere --out file", "cannot be saved"),
    ],
)
def test_a_mistake_gets_one_line(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert message in printed.err
    assert printed.err.count("\n") == 1
