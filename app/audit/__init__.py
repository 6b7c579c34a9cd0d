"""Whether decisions fall unevenly on groups that the service never learns."""
