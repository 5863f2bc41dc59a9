"""Graph algorithms: spanners, distances and the stretch checker."""
