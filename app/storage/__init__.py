"""The tables, the two databases, and the statements that read and write sessions."""
