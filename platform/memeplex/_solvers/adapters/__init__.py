"""Other libraries' algorithms under our referee. Each module here imports its library."""
