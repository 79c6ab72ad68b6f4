"""Lower bounds on the cost of any repeating schedule, and proofs that none exists."""
