"""How the genetic algorithms decode an assignment and an order of stops into routes."""
