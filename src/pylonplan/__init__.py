"""Plans pylon inspections: the fewest teams, balanced days and short routes."""
