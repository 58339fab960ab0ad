"""The checks. Each takes a `Trial` and gives a `Result` for each thing that it asks of the toolkit."""
