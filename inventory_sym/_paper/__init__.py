"""What a paper states: its models and claims, and the loading and validating of its file."""
