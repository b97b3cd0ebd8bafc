"""The two ways to run a policy on a factory. A config's `needs_linear_engine` chooses between them."""
