"""The one-dimensional engine: cuts pieces from bars, and knows nothing of any kind's order or plan."""
