"""What people need: homes, water and sewers. Arrays in and out."""
