"""Further kinds of paper, drawn under `--extended`, so that the plain seeds keep their papers."""
