"""The method of Hu et al. 2020. docs/methods/paper.md says how its unclear points are read."""
