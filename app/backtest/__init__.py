"""What Hirebar would have done with a team's own export of ratings, worked out in memory."""
