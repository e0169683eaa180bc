"""From a parts list, as a person or a program saved it, to an order."""
