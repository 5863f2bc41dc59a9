"""What networkx reads about the backend. It does so at every start, so import nothing here."""


def get_info() -> dict[str, object]:
    return {
        "backend_name": "spanlab",
        "project": "spanlab",
        "package": "spanlab",
        "short_summary": "Sparse spanners by Elkin's algorithm.",
        "functions": {"spanner": {}},
    }
