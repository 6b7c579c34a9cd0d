"""The mathematics and the rules. No HTTP, no SQL, no clock."""
