"""Rerun the five papers' experiments and print the tables of docs/reproduction.md.

    python examples/benchmarks/reproduce.py --cec-data FOLDER [TABLE ...]

Each run is saved as it ends, so the command can be stopped and started again.
"""

import argparse
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from skswarm.algorithms import EOPSO, IFEHPSO, MMLPSO, MSPSO, MutationPSO, get_algorithm
from skswarm.benchmark import Suite, SwarmBenchmark, get_suite

SEED = 0
#: The suites with short runs get 30 of each; the others get 10.
CHEAP_SUITES = ("mutation-pso", "ifehpso", "ifehpso-cec2013")
MUTATION_ITERATIONS = 3000

Grid = list[list[str]]


@dataclass(frozen=True)
class Lab:
    """The settings that all experiments share."""

    cache: str = ".benchmark-cache/reproduction"
    cec_data: str | None = None
    n_runs: int | None = None
    max_evals: int | None = None
    n_jobs: int = -1
    verbose: int = 0

    def run(self, algorithms: Any, suite: Suite, shift: bool = False) -> SwarmBenchmark:
        return SwarmBenchmark(
            algorithms,
            suite,
            n_runs=self.n_runs or (30 if suite.name in CHEAP_SUITES else 10),
            max_evals=self.max_evals,
            shift=shift,
            n_jobs=self.n_jobs,
            random_state=SEED,
            checkpoint=self.cache,
            cec_data=self.cec_data,
            verbose=self.verbose,
        ).fit()


def reproduces(ours: float, published: float) -> bool:
    return bool(ours <= 10 * published or max(ours, published) < 1e-8)


def number(value: float) -> str:
    return f"{value:.0f}" if 100 <= value < 1e5 else f"{value:.3g}"


def verdict_rows(results: dict[str, np.ndarray]) -> Grid:
    rows = []
    columns = ("function", "instance", "published_mean", "mean", "median")
    for name, instance, *means in zip(*(results[column] for column in columns), strict=True):
        label = f"{name} (no official data)" if instance == "seeded" else name
        rows.append([label, *map(number, means), "yes" if reproduces(means[1], means[0]) else "no"])
    return rows


VERDICT_HEADER = ["Function", "Published mean", "Our mean", "Our median", "Reproduces"]


def as_published(lab: Lab, name: str) -> Grid:
    """The paper's algorithm on the paper's functions."""
    suite = get_suite(name)
    return [VERDICT_HEADER, *verdict_rows(lab.run(suite.algorithms[0], suite).results_)]


def published_and_moved(lab: Lab, name: str) -> Grid:
    suite = get_suite(name)
    moved = lab.run(suite.algorithms[0], suite, shift=True).results_["mean"]
    column = ["Our mean, optimum moved", *map(number, moved)]
    return [[*row, cell] for row, cell in zip(as_published(lab, name), column, strict=True)]


def swarm_sizes(lab: Lab) -> Grid:
    """The other rows of the mutation paper's table, each at 3,000 iterations."""
    grid = [["Particles", *VERDICT_HEADER]]
    for size in (20, 40, 50):
        budget = MUTATION_ITERATIONS * size
        suite = replace(get_suite("mutation-pso"), n_particles=size, max_evals=budget)
        grid += [[str(size), *row] for row in verdict_rows(lab.run("mutation-pso", suite).results_)]
    return grid


def beside(lab: Lab, name: str, others: dict[str, Any], functions: Sequence[str] = ()) -> Grid:
    """The paper's algorithm beside other forms of it, with published means in brackets."""
    suite = get_suite(name).select(*functions) if functions else get_suite(name)
    full = suite.algorithms[0]
    bench = lab.run({full: full, **others}, suite)
    cells = [
        number(ours) + ("" if np.isnan(published) else f" ({number(published)})")
        for ours, published in zip(
            *map(bench.results_.get, ("mean", "published_mean")), strict=True
        )
    ]
    rows = np.column_stack([suite.functions, np.reshape(cells, (len(suite.functions), -1))])
    tests = bench.comparisons_
    ranked = (tests["algorithm"] == full) & (tests["test"] == "rank-holm")
    tallies = {
        tests["opponent"][i]: f"{tests['wins'][i]}/{tests['ties'][i]}/{tests['losses'][i]}"
        for i in np.flatnonzero(ranked)
    }
    footer = [f"{full} wins/ties/loses", "", *(tallies[label] for label in others)]
    return [["Function", full, *others], *rows.tolist(), footer]


def pull_toward_zero(lab: Lab) -> Grid:
    """Each algorithm at its paper's settings, with the optimum at zero and away from it."""
    grid = [["Algorithm", "Function", "At zero", "Moved", 'Moved, `origin="best"`', "Moved, PSO"]]
    for name in ("mspso", "eopso", "ifehpso", "mml-pso"):
        suite = get_suite(name).select("sphere", "rastrigin")
        at_zero = lab.run(name, suite).results_["mean"]
        from_best = get_algorithm(name).set_params(origin="best")
        moved = lab.run([name, from_best, "pso"], suite, shift=True).results_["mean"]
        means = np.column_stack([at_zero, moved.reshape(2, 3)])
        grid += [
            [name, function, *map(number, row)]
            for function, row in zip(suite.functions, means, strict=True)
        ]
    return grid


def two_dimensions(lab: Lab) -> Grid:
    """The cells that miss, if their papers used the common two-dimensional forms."""
    grid = [["Algorithm", *VERDICT_HEADER]]
    for name, *functions in [("mutation-pso", "griewank"), ("ifehpso", "rosenbrock", "scaffer-f6")]:
        suite = get_suite(name).select(*functions)
        results = lab.run(name, replace(suite, dim=2)).results_
        results["published_mean"] = lab.run(name, suite).results_["published_mean"]
        grid += [[name, *row] for row in verdict_rows(results)]
    return grid


def baselines(lab: Lab) -> Grid:
    """Each baseline in the setting of a paper that gives figures for it."""
    grid = [["Algorithm", *VERDICT_HEADER]]
    papers = {"clpso": "mml-pso", "nmp3pso": "mspso", "opso": "eopso", "gopso": "eopso"}
    for name, paper in papers.items():
        results = lab.run(name, get_suite(paper).select("sphere", "rastrigin")).results_
        grid += [[name, *row] for row in verdict_rows(results)]
    return grid


def named(*names: str) -> dict[str, str]:
    return {name: name for name in names}


SINGLE_ORDERS = {
    orders: MMLPSO(orders=orders)
    for orders in ("falling-falling", "falling-rising", "rising-falling", "rising-rising")
}

TABLES: dict[str, Callable[[Lab], Grid]] = {
    **{
        name: partial(published_and_moved, name=name)
        for name in ("mspso", "eopso", "mutation-pso", "ifehpso", "mml-pso")
    },
    "mutation-pso-sizes": swarm_sizes,
    "two-dimensions": two_dimensions,
    "baselines": baselines,
    "pull-toward-zero": pull_toward_zero,
    "mspso-cec2005": partial(as_published, name="mspso-cec2005"),
    "ifehpso-cec2013": partial(as_published, name="ifehpso-cec2013"),
    "eopso-ablation": partial(beside, name="eopso", others=named("eopso-null", "eopso-cm")),
    "ifehpso-ablation": partial(
        beside,
        name="ifehpso",
        others={
            **named("ife-pso", "agop-pso"),
            "agop-pso, inertia 0.9": IFEHPSO(entropy=False, inertia=0.9),
        },
        functions=get_suite("ifehpso").functions[:9],
    ),
    "mutation-pso-ablation": partial(
        beside, name="mutation-pso", others={"no mutation": MutationPSO(mutation_rate=0)}
    ),
    "mml-pso-ablation": partial(
        beside, name="mml-pso", others=SINGLE_ORDERS, functions=("sphere", "ackley", "rastrigin")
    ),
    "mspso-ablation": partial(
        beside,
        name="mspso",
        others={**named("mspso1", "mspso5"), "factor per coordinate": MSPSO(gaussian="dimension")},
        functions=("sphere", "rosenbrock", "griewank", "penalized-1", "penalized-2"),
    ),
    "eopso-readings": partial(
        beside,
        name="eopso",
        others={"one mutation": EOPSO(n_mutations=1), "in sequence": EOPSO(mutation_batch_size=1)},
        functions=("rosenbrock", "rotated-rastrigin"),
    ),
}


def markdown(grid: Grid) -> str:
    header, *rows = grid
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def main(tables: Iterable[str] = tuple(TABLES), **settings: Any) -> None:
    lab = Lab(**settings)
    for name in tables:
        print(f"## {name}\n\n{markdown(TABLES[name](lab))}\n", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of: {', '.join(TABLES)}")
    parser.add_argument("--cec-data", help="folder with the official CEC 2005 and 2013 data")
    parser.add_argument("--cache", default=Lab.cache, help="folder for finished runs")
    parser.add_argument("--runs", dest="n_runs", type=int, help="instead of 10 or 30")
    parser.add_argument("--max-evals", type=int, help="instead of each paper's budget")
    parser.add_argument("--jobs", dest="n_jobs", type=int, default=Lab.n_jobs)
    arguments = vars(parser.parse_args())
    chosen = arguments.pop("tables") or list(TABLES)
    if unknown := set(chosen) - set(TABLES):
        parser.error(f"no table {unknown.pop()!r}; the tables are {', '.join(TABLES)}")
    main(chosen, verbose=1, **arguments)
