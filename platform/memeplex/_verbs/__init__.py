"""The public functions, one a file, each wiring the parts that it needs, and their shared checks."""
