"""The one layer through which files are read and written."""
