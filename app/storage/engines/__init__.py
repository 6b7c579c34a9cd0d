"""What differs between SQLite and Postgres, and what makes them fast. No use case needs it."""
