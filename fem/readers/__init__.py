"""Users' records and tables."""
