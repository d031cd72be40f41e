"""Labels → what sets each cluster apart, and how the clusters compare with known classes."""
