"""The methods of Altinpulluk and of Lemos et al., and the baseline that every plan is compared with."""
