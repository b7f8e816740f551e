"""The study that tests the models and the advice against SUMO. `make sumo` runs it."""
