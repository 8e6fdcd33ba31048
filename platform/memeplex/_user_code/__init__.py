"""Users' own Python code and programs, and how they reach the workers."""
