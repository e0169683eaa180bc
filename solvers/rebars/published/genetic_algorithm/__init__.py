"""The method `genetic`: the genetic algorithm of Altinpulluk, section 4.2."""
