"""Drafting a paper file from a manuscript in LaTeX or Markdown. The way in is `draft.draft_paper`."""
