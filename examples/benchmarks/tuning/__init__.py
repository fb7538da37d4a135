"""The parts of ``compare_tuners.py``: tasks, tuners, cached runs and the report."""
