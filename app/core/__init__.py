"""What every layer uses: the language, the settings, the catalogue of fields and output files."""
