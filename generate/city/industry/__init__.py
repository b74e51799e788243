"""Industry: lots with sheds, halls, works, tanks, silos and yards."""
