"""Benchmarks. Run each as `python -m benchmarks.NAME` in the checkout."""
