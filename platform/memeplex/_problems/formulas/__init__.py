"""Problems written as formulas: parsing, checking and compiling."""
