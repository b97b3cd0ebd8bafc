"""A researcher's own policy: `loading` it, its `parameters`, and the `policy` that the simulator meets."""
