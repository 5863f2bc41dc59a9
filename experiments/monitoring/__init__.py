"""Serves a run's metrics and live page over HTTP, and runs Prometheus against them."""
