"""The planning model: jobs and shifts, the one ranking of plans, and the score of any routes."""
