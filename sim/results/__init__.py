"""What midcourse saves and prints: the models, their folders, and their summaries in words."""
