"""Reference values that the project works out itself, by methods that share nothing with its finite elements."""
