"""Problems that users write as Python functions."""
