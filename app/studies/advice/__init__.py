"""`energia advise`: from a site's data to what to buy, as a ladder of measures."""
