"""A study's inputs, read, checked and matched with each other."""
