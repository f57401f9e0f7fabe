"""A project: its folder, its settings and flags, and the records of its runs."""
