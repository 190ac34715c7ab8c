"""Users' own functions as models. Each call runs in a child process, which can be ended."""
