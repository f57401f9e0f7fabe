"""What several stages read: the pylon list, the side files, the tracks and the stored times, and their digests."""
