"""Views of a result: tables, CSV, figures and the HTML report."""
