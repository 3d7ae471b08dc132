"""The result model, and the views of it."""
