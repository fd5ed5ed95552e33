"""Pages, figures and tables. Everything here returns bytes; the workspace writes them."""
