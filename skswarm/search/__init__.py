"""The hyperparameter search. Its public names are exported by `skswarm` itself."""
