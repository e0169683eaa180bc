"""What every kind shares: lengths, reading orders, the clock, the tracker and the registry."""
