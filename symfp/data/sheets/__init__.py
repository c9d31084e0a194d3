"""Bytes to cells: each container becomes a `Grid`."""
