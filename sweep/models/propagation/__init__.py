"""What the radio models share: grounds, ray geometry, Airy functions and their roots."""
