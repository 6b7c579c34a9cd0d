"""One function for each thing a client can do, and one transaction for each."""
