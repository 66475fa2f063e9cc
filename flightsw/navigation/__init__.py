"""Where the spacecraft is, and how well that is known (Battin 2, 6, 7 and 9)."""
