"""A study's runs in other tools' formats."""
