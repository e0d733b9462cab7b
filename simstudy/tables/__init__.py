"""A table, and its LaTeX, Markdown, HTML and terminal forms. It knows no study."""
