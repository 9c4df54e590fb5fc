"""Running a user's code in another process: loading it, sending it there, and surviving it."""
