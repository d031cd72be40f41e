"""The one kind of warning that doubts a result."""


class ClusteringWarning(UserWarning):
    """A doubt about a result, as opposed to a fault in the input.

    Examples
    --------
    >>> import warnings, cass
    >>> with warnings.catch_warnings(action="ignore", category=cass.ClusteringWarning):
    ...     model = cass.CASS(2).fit(cass.make_subspaces(1, noise=1, random_state=0)[0])
    """
