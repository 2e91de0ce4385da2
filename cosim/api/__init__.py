"""The public functions, one for each command. Each joins reading, computing and writing."""
