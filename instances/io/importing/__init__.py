"""From a planner's own tables, under their own headers, to an instance."""
