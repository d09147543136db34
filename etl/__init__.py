"""Files and price feeds into `input.*`. Imports nothing from `app`."""
