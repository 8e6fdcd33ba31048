"""How good an answer can be. Nothing that searches may import this."""
