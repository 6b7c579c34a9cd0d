"""What the pages that the commands write have in common."""
