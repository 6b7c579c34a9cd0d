"""The command `hirebar audit`."""
