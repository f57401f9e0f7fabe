"""The compiled loops of the foot network."""
