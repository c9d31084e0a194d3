"""Tests to curves: decide the mode, convert the measures, cut and check."""
