"""The methods of T. Silveira's thesis, Algorithms for Cutting and Packing Problems, chapters 4 to 7."""
