"""Direct transcription of a chain to a nonlinear program, solved by IPOPT."""
