"""Jobs, plans and their forecasts, and the one planner that chooses among the methods."""
