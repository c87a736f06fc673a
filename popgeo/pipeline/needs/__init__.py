"""What the projected people will need: homes, services for their ages, water and sewers."""
