"""`pylonplan open`: the planner's page. It shows and changes the project's files, and starts flow runs."""
