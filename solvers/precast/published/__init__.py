"""The methods of Araújo, Bonates and Prata: the model ICP, relax-and-fix and a genetic algorithm."""
