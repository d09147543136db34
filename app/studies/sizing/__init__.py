"""Which battery to buy under the scenario's own strategy."""
