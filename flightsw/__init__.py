"""Flight software: its language, compiler, runtime and algorithms."""
