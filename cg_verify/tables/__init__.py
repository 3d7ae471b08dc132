"""Reading and writing tables of coefficients. Nothing in a file is ever evaluated as code."""
