"""Quick ways to good columns and prices. No bound rests on them."""
