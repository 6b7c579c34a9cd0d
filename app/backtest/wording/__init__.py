"""All that the report says. The terminal and the page show the same blocks."""
