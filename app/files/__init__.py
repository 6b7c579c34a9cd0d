"""Files of scores as people save them, and decisions as a spreadsheet opens them."""
