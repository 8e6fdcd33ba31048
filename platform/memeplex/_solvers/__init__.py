"""The referee and the algorithms that it watches."""
