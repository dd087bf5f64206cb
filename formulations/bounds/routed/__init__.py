"""Lower bounds for location-routing and two-echelon. `ladder.py` puts the rungs in order."""
