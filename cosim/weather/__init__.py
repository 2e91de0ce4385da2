"""Finding, fetching and checking EPW weather files."""
