"""What the claims work out for themselves, sharing no code with the stages."""
