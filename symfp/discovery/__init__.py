"""The database, the published algorithm and the refined search."""
