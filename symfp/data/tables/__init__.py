"""Cells to tests: find the tables, give the columns their roles, and cut out each test."""
