"""The work of the commands that join several packages: compute, then lay out text and files."""
