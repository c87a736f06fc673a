"""What is said and mapped, in no format."""
