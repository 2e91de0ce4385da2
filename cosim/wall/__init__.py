"""Heat conduction through a wall, with no building around it."""
