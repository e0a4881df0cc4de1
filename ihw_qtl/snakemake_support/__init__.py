"""What the Snakefiles need from Python: commands, resources, recovery and messages."""
