"""Generation for a site that has no file: PVWatts from weather, calibrated on measurements."""
