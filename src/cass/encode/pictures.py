"""Pictures → embeddings, through a model of the `transformers` library."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from cass.encode.cache import Vectors, cached_vectors
from cass.encode.encoder import Encoder, import_library
from cass.read.pictures.files import open_picture
from cass.runtime.arrays import Array

Picture = Path | Array

_ROUNDING = 1e-3


def embed_pictures(encoder: Encoder, pictures: Sequence[Picture]) -> Vectors:
    """One row for each picture: a file, or an array of height × width (× channels)."""
    model = cache(lambda: _load(encoder))  # It is not needed if every picture is cached.
    return cached_vectors(
        f"pictures-{encoder.revision}",
        [_key(picture) for picture in pictures],
        lambda batch: model()([as_image(pictures[i]).convert("RGB") for i in batch]),
    )


def as_image(picture: Picture) -> Image.Image:
    """An 8-bit image. Other arrays are stretched over 0..255, and missing pixels are black."""
    if isinstance(picture, Path):
        return open_picture(picture)
    if picture.ndim == 3 and picture.shape[2] != 3:
        picture = picture[..., :3] if picture.shape[2] == 4 else picture.mean(axis=2)
    if picture.dtype == np.uint8:
        return Image.fromarray(picture)
    values = picture.astype(float)
    known = np.isfinite(values)
    levels = np.zeros(picture.shape, dtype=np.uint8)
    if known.any():
        heights = values[known] - values[known].min()
        levels[known] = np.round(255 * (heights / (heights.max() or 1)))
    return Image.fromarray(levels)


def _key(picture: Picture) -> bytes:
    if isinstance(picture, Path):
        return hashlib.sha256(picture.read_bytes()).digest()
    return hashlib.sha256(f"{picture.shape}{picture.dtype}".encode() + picture.tobytes()).digest()


def _load(encoder: Encoder) -> Callable[[list[Image.Image]], Vectors]:
    torch, transformers = import_library("torch"), import_library("transformers")
    device = torch.accelerator.current_accelerator(check_available=True) or "cpu"
    safely = {"trust_remote_code": False, "local_files_only": True}

    def embed(images: list[Image.Image]) -> Vectors:
        inputs = processor(images=images, return_tensors="pt").to(device)
        with torch.inference_mode(), torch.random.fork_rng([]):
            torch.default_generator.manual_seed(0)  # The order of shuffled patches moves last bits.
            # A model of both pictures and texts, such as CLIP, has a method for each.
            output = getattr(model, "get_image_features", model)(**inputs)
        pooled = None if lacks_pooler else getattr(output, "pooler_output", None)
        if pooled is None:
            places = output.last_hidden_state  # Tokens × width, or channels × rows × columns.
            pooled = places.mean(dim=1 if places.ndim == 3 else (2, 3))
        return np.asarray(pooled.flatten(1).cpu())

    with encoder.opening() as folder:
        model, loading = transformers.AutoModel.from_pretrained(
            folder, dtype=torch.float32, output_loading_info=True, **safely
        )
        processor = transformers.AutoImageProcessor.from_pretrained(folder, **safely)
        # The library fills missing weights at random. Classifiers are saved without their pooler.
        lacks_pooler = any("pooler" in name for name in loading["missing_keys"])
        if any("pooler" not in name for name in loading["missing_keys"]):
            raise ValueError("its files lack some of its weights")
        model.to(device)
        if hasattr(model.config, "mask_ratio"):  # A masked autoencoder hides patches even now.
            model.config.mask_ratio = 0.0
        # A model that needs more than pictures fails here.
        first, second = embed([Image.radial_gradient("L").convert("RGB")] * 2)
        if np.linalg.norm(first - second) > _ROUNDING * np.linalg.norm(first):
            raise ValueError("it embeds the same picture differently each time")
    return embed
