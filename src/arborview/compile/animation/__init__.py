"""What happens when, and what each frame shows."""
