"""From a first look at 178 wines to a corrected, saved model."""

import polars as pl
from sklearn.datasets import load_wine

import cass

# For your own table: wines = pl.read_csv("wines.csv"), or a pandas frame.
measured = load_wine()
wines, cultivar = pl.DataFrame(measured.data, schema=measured.feature_names), measured.target

result = cass.cluster(wines)
print(result)
print(f"at first: {cass.clustering_accuracy(cultivar, result.labels):.1%}")
for other in result.alternatives():
    print(other)

# The known cultivars stand in for a person who says whether two wines belong together.
for _ in range(4):
    pairs = result.questions(5)
    same = cultivar[pairs[:, 0]] == cultivar[pairs[:, 1]]
    result = result.refine(together=pairs[same], apart=pairs[~same])

result.report("wines.html")
wines.hstack(result.table()).write_csv("labelled.csv")
cass.save_model(result.model, "wines.cass")

placed = cass.load_model("wines.cass").predict(wines)
print(f"the saved model's accuracy: {cass.clustering_accuracy(cultivar, placed):.1%}")
