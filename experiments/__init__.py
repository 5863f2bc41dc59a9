"""Campaigns, the simulator, the runner, results, reports and sweeps."""
