"""What-ifs on one stage 00: sizing and sensitivity."""
