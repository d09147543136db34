"""The studies: advice, sizing, sensitivity, comparison, risk and portfolio."""
