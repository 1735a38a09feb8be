"""The program that .ci/wheel freezes. Each line needs something that loads late."""

import pickle
import tempfile
from pathlib import Path

import grayperm as gp

assert gp.generate(12, "1324").shape == (25431452, 12)
assert gp.count(9, [], only="1324=1, not simple", progress=True) > 0
assert gp.distribution(5, "231", "descents") == [1, 10, 20, 10, 1]
assert gp.avoids(gp.sample(20, "2413 3142", rng=0), "2413")
assert gp.estimate(5, "12", size=32).counts[-1] == 1
assert pickle.loads(pickle.dumps(gp.Listing(5, "2-41-3"))).count == 104
assert gp.formula("231").kind == "algebraic"
assert gp.plot.permutation("231").get_xlabel() == "position"
assert gp.Listing(5, "231").to_dask().sum().compute() == 42 * 15
assert gp.Listing(5, "231").scan().max(gp.rowwise(lambda p: p[0] - p[-1])).value == 4
assert gp.count(40, "1432") == gp.count(40, "1234")
with tempfile.TemporaryDirectory() as folder:
    for name in "rows.parquet", "rows.csv", "rows.arrow":
        gp.Listing(5, "231").scan().save(Path(folder, name), ["descents"])
        assert Path(folder, name).stat().st_size > 0
print("the frozen program works")
