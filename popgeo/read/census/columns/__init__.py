"""What each column of a census table says."""
