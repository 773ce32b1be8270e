"""Music with known notes, composed at random and played by samples and synthesis."""
