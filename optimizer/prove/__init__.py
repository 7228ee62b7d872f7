"""Proving bounds. A proof that meets a better configuration on its way hands it over."""
