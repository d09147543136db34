"""What the analysis routes share: they take a site as arrays and store nothing."""
