"""JSON, Markdown, HTML and charts, from a Result alone."""
