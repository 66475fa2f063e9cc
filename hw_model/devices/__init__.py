"""The devices through which the computer knows the world."""
