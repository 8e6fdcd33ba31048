"""Statistics over a study's runs."""
