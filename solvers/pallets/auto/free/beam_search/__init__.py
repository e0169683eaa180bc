"""Beam search over blocks of equal boxes (Araya and Riff, 2014), which fills one pallet."""
