"""Running the claims: exhaustively, on samples, and against seeded faults."""
