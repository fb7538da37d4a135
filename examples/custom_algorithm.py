"""Write your own algorithm, and use it to minimise, to tune and in a benchmark."""

from sklearn.datasets import load_wine
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skswarm import Real, SwarmSearchCV, minimize
from skswarm.algorithms import Run, Search, SwarmAlgorithm
from skswarm.benchmark import SwarmBenchmark, get_function


class BareBonesPSO(SwarmAlgorithm):
    """Kennedy's swarm without velocities: a particle samples between its own and the global best.

    Parameters
    ----------
    n_particles : int or "auto", default="auto"
        Size of the swarm.
    keep : float, default=0.5
        Probability that a coordinate stays at the particle's own best.
    """

    def __init__(self, n_particles: int | str = "auto", keep: float = 0.5) -> None:
        self.n_particles = n_particles
        self.keep = keep

    def search(self, run: Run) -> Search:
        bests = run.initial_points(int(self.n_particles))
        best_values = yield bests
        while True:
            leader = bests[best_values.argmin()]
            points = run.rng.normal((bests + leader) / 2, abs(bests - leader))
            kept = run.rng.random(points.shape) < self.keep
            points[kept] = bests[kept]
            points = points.clip(run.lower, run.upper)
            values = yield points
            improved = values < best_values
            bests[improved], best_values[improved] = points[improved], values[improved]


def main(max_evals: int = 20_000, n_runs: int = 5, n_iter: int = 30) -> None:
    ackley = get_function("ackley", dim=10, shift=True, random_state=0)
    result = minimize(
        ackley,
        ackley.bounds,
        algorithm=BareBonesPSO(),
        max_evals=max_evals,
        vectorized=True,
        random_state=0,
    )
    print(f"Ackley after {result.nfev} evaluations: {result.fun:.3g}")

    search = SwarmSearchCV(
        make_pipeline(StandardScaler(), SVC()),
        {"svc__C": Real(1e-2, 1e3, log=True), "svc__gamma": Real(1e-4, 1, log=True)},
        algorithm=BareBonesPSO(),
        n_iter=n_iter,
        random_state=0,
    ).fit(*load_wine(return_X_y=True))
    print(f"Best accuracy: {search.best_score_:.3f} with {search.best_params_}\n")

    benchmark = SwarmBenchmark(
        [BareBonesPSO(), "pso", "random"],
        ["sphere", "rastrigin", "rosenbrock"],
        dim=10,
        max_evals=max_evals,
        n_runs=n_runs,
        shift=True,
        random_state=0,
    )
    print(benchmark.fit().summary())


if __name__ == "__main__":
    main()
