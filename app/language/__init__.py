"""The tool that collects the texts for the catalogue in app/core/language."""
