"""The wording of the errata: each module turns one part of an audit into blocks of a document."""
