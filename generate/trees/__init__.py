"""Trees: species grammars, growth that answers to its surroundings, and meshing."""
