"""HTTP: who is let in, the routes, and the notice that a run's server is about to end."""
