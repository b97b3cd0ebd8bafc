"""Which correction changes which conclusion: the `switches`, the `contest` under any of them, and the results."""
