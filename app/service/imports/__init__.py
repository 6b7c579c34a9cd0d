"""Taking the rows of an ATS's export, as if each were posted once.

`sorting` tells a round's new rows from those that it holds, with no lock. `taking` then hands the
new ones to the step of a single scorecard or score. `use_case` does both for each round.
"""

from app.service.imports.use_case import import_rows

__all__ = ["import_rows"]
