"""The method `matheuristic`: EPMH and GREP with two integer models (Silveira's thesis, chapters 6 and 7)."""
