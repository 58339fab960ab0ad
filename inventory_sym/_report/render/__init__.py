"""Documents to Markdown, LaTeX, HTML and plain text. Renderers hold no wording."""
