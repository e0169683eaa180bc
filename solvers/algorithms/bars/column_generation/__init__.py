"""Column generation (Gilmore and Gomory), and the searches that its linear program guides."""
