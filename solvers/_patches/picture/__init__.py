"""What the stages share: tiles, their layers, colour, and pyramids."""
