"""Where to point a feeble engine, in each phase of a flight to the Moon (Battin, chapter 10)."""
