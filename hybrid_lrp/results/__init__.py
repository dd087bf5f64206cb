"""`Result`, its saved form, and the words in which it is told."""
