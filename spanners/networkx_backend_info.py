"""What networkx reads about the backend at import."""

from typing import Any


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "spanlab",
        "project": "spanlab",
        "package": "spanlab",
        "functions": {"spanner": {}},
    }
