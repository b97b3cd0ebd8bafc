"""The parts of a sweep: its cells, the workers that compute them, and its chart."""
