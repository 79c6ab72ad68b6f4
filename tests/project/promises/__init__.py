"""Recording what a release does for its users, and comparing today's behaviour with that."""
