"""Texts and pictures → features, by counting words or through a pretrained model."""

from cass.encode.features import with_features

__all__ = ["with_features"]
