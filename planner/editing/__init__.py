"""What the planner's page does to a project. Every change ends in the user's own files."""
