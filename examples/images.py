"""Sort pictures of handwritten digits, and draw the graph that was cut."""

import matplotlib.pyplot as plt
from sklearn.datasets import load_digits

import cass

# For your own pictures: images = cass.load_samples("folder", size=32).data
images, digits = load_digits(return_X_y=True)

model = cass.CASS(n_clusters=10, views=cass.picture_views((8, 8)), random_state=0).fit(images)
print(f"accuracy: {cass.clustering_accuracy(digits, model.labels_):.1%}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
cass.plot.affinity(model.affinity_matrix_, model.labels_, ax=left)
cass.plot.confusion(digits, model.labels_, ax=right)
figure.savefig("digits.png", dpi=90)
