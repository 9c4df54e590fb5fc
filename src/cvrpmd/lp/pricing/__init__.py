"""Finding the columns that would improve the master LP, or duals that show there are none."""
