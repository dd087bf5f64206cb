"""What the routed algorithms share: from an assignment and an order of stops to routes."""
