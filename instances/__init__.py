"""What a problem and a plan are, and how they are read, written and generated."""
