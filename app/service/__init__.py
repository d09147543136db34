"""energia as a service: the workers, the scheduler, health, and the process around them."""
