"""The claims of the paper, each declared once. `registry.CLAIMS` lists them all."""
