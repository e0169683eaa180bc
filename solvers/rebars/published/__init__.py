"""The methods of Altinpulluk's thesis and of Lemos et al., and the baseline `sequential`, which no paper defines."""
