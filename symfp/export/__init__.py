"""A model as source code or as a material card."""
