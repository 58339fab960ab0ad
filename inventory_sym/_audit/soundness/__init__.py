"""Whether a model, and the optimum printed for it, make sense at an example."""
