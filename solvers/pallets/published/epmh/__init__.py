"""The method `greedy`: EPMH, the extreme points modified heuristic of Silveira's thesis, chapter 4."""
