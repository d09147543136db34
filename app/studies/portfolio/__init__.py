"""The advice for many sites, ranked.

`listing` reads the list of sites, and `orders` makes of a row all that a worker needs. `running`
hands the orders to one of the `executors`, where `work` advises a site. `stored` reads the ranking.
"""
