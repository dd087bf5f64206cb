"""What the papers' genetic algorithms share: the loop of generations, and its operators."""
