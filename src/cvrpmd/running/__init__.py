"""Running stages, ours and a user's, and keeping what they return."""
