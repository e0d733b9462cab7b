"""From findings to tables, figures and the page."""
