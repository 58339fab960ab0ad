"""A file to blocks. Each format has a reader, and nothing outside this package knows the format."""
