"""Whole papers drawn at random, with every result held against the direct evaluator. See docs/generated-papers.md."""
