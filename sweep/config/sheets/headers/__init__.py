"""What each column means, by its header."""
