"""What the page shows of each kind: its order's fields, in the words of a shop."""
