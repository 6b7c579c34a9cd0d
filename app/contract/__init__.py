"""What clients send and receive. Every name here is a promise."""
