"""Proofs for all indices: certificates, and the checker that verifies them. docs/proofs.md says what is trusted."""
