"""From raw cells to a validated `Instance`, whatever file they came from."""
