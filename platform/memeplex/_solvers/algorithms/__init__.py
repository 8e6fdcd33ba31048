"""One built-in solver a file; the registry finds each module's SOLVER."""
