"""Write a problem in which 1% of the facilities have a new condition: python -m qp.resurvey PROBLEM SEED"""

import json
import random
import sys
from pathlib import Path

if __name__ == "__main__":
    spec, rng = json.loads(Path(sys.argv[1]).read_text()), random.Random(int(sys.argv[2]))
    for facility in rng.sample(spec["facilities"], max(1, len(spec["facilities"]) // 100)):
        facility["x1"] = rng.uniform(0, 60)
    json.dump(spec, sys.stdout)
