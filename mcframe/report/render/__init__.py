"""A table, and its rendering as text, Markdown, LaTeX, HTML and CSV."""
