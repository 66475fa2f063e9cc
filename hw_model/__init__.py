"""The flight computer and the devices wired to it."""
