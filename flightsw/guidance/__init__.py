"""What to do about being off course (Battin 8)."""
