"""Checkpoints: an append-only journal of fits, and resuming from it."""
