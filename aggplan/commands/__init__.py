"""The commands that write a folder of results: each computes, then lays out its text and files."""
