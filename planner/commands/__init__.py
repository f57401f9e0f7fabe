"""The commands that answer a question, and publish nothing."""
