"""The reflection of Wait's ionosphere, by integrating the wave equations down through it."""
