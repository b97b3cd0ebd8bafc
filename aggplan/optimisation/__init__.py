"""The programs behind the policies, and their solvers."""
