"""Whole papers drawn at random, each result held against the direct evaluator: docs/explanation/generated-papers.md."""
