"""Pattern reduction: cuts the same pieces from the same bars with fewer distinct patterns."""
