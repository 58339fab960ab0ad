"""What a paper states: its models and claims, and the loading, validating and importing of them."""
