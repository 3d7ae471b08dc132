"""The cases of each round."""
