"""The model of a pipe, a radial store, or any store whose tubes hold heat: a chain of nodes in each axial cell."""
