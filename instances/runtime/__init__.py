"""What a solver is handed beside the instance: clock, parameters and compiler."""
