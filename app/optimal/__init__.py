"""A dispatch problem as read from SQL, and its schedule. app/planner does the planning."""
