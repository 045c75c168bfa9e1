"""Solve a problem unaided, and judge the answer or the refusal against the reference."""
