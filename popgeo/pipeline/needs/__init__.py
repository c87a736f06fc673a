"""What the projected people will need, at every level."""
