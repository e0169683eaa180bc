"""The method `exact` from Silveira's doctoral thesis, and the baseline `greedy`."""
