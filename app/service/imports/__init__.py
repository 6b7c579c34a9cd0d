"""Taking an ATS's export: each interviewer's last row on a candidate, as if it were posted once.

`classifying` tells a round's new rows from those that it holds, with no lock. `taking` then hands
the new ones to the step of a single scorecard or score. `use_case` does both for each round.
"""

from app.service.imports.use_case import import_rows

__all__ = ["import_rows"]
