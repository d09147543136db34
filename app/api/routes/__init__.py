"""Groups of routes: a module each, with a `router`."""
