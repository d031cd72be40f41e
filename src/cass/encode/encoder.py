"""Find a pretrained model's files, in a folder or on Hugging Face. None of them is code."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Literal

from cass.runtime.extras import require
from cass.runtime.progress import report

Kind = Literal["pictures", "texts"]

EXAMPLES: dict[Kind, str] = {
    "pictures": "facebook/dinov2-small",
    "texts": "sentence-transformers/all-MiniLM-L6-v2",
}

_SETTINGS = ("*.json", "*.txt", "*.model")
# In order of preference. PyTorch reads the older format as tensors only, and runs nothing in it.
_WEIGHTS = ("*.safetensors", "*pytorch_model*.bin")
_OTHER_RUNTIMES = ("onnx/*", "openvino/*", "coreml/*")
# A model takes a kind of input if it has a file that says how to prepare it.
_PREPARATION: dict[Kind, tuple[str, ...]] = {
    "pictures": ("preprocessor_config.json", "processor_config.json"),
    "texts": ("tokenizer*", "vocab.*", "*.model"),
}


@dataclass(frozen=True)
class Encoder:
    """One version of a pretrained model.

    `revision` is a commit on Hugging Face, or a checksum of the files of a local folder.
    """

    name: str
    revision: str
    folder: Path
    is_local: bool
    n_jobs: int = -1

    def check_takes(self, kind: Kind) -> None:
        """Raise unless the model is made for this kind of sample."""
        taken = [each for each, files in _PREPARATION.items() if _holds(self.folder, *files)]
        if kind not in taken:
            fact = f"takes {taken[0]}, not {kind}" if taken else f"does not take {kind}"
            raise ValueError(f"The encoder {self.name} {fact}. Try --encoder {EXAMPLES[kind]}")

    @contextmanager
    def opening(self) -> Iterator[str]:
        """Fetch the weights, and yield the folder to load. A failure to load becomes one line."""
        torch, logging = import_library("torch"), import_library("transformers").logging
        if self.n_jobs > 0:
            torch.set_num_threads(self.n_jobs)
        if not self.is_local:
            for pattern in _WEIGHTS:
                if _holds(_download(self.name, self.revision, pattern), pattern):
                    break
        report("loading the encoder")
        logging.set_verbosity_error()
        logging.disable_progress_bar()
        try:
            yield str(self.folder)
        except Exception as error:  # Each file format has a parser with errors of its own.
            cause = str(error).strip().partition("\n")[0]
            if "trust_remote_code" in str(error):
                cause = "it needs code of its own, which cass never runs"
            raise ValueError(
                f"Cannot load the encoder {self.name}: {cause.rstrip('.')}. Name another model."
            ) from error


def find_encoder(name: str, revision: str | None = None) -> Encoder:
    """The model in the folder `name`, or else that of Hugging Face, without its weights so far."""
    folder = Path(name).expanduser().resolve()
    if folder.is_dir():
        if not any((folder / file).exists() for file in ("config.json", "modules.json")):
            raise ValueError(f"{name} has no config.json. Give --encoder a saved model's folder.")
        return Encoder(str(folder), _checksum(folder), folder, is_local=True)
    if name.startswith((".", "~")) or Path(name).is_absolute() or folder.exists():
        raise ValueError(f"There is no folder {name}. Give --encoder a saved model's folder.")
    folder = _download(name, revision, *_SETTINGS)
    return Encoder(name, folder.name, folder, is_local=False)


def import_library(module: str) -> ModuleType:
    """Import one of the libraries of the extra `encoders`."""
    return require(module, extra="encoders", feature="--encoder")


def _download(name: str, revision: str | None, *patterns: str) -> Path:
    """The folder in Hugging Face's cache that holds these files of the model."""
    hub, errors = import_library("huggingface_hub"), import_library("huggingface_hub.errors")
    hub.logging.set_verbosity_error()
    report("fetching the encoder")
    try:
        with hub.utils.disable_progress_bars():
            return Path(
                hub.snapshot_download(
                    name,
                    revision=revision,
                    allow_patterns=list(patterns),
                    ignore_patterns=list(_OTHER_RUNTIMES),
                )
            )
    except errors.GatedRepoError as error:
        raise ValueError(
            f"The encoder {name} is gated. Ask for access on huggingface.co, and set HF_TOKEN."
        ) from error
    except (errors.RepositoryNotFoundError, errors.HFValidationError) as error:
        raise ValueError(
            f"{name} is neither a folder nor a model on Hugging Face. Check its spelling; a name "
            f"looks like {EXAMPLES['pictures']}, and a private model needs HF_TOKEN."
        ) from error
    except (errors.LocalEntryNotFoundError, errors.HTTPError) as error:
        raise ConnectionError(
            f"Cannot fetch the encoder {name} from Hugging Face, and it is not cached. Check the "
            "network, or give --encoder the folder of a copy."
        ) from error


def _holds(folder: Path, *patterns: str) -> bool:
    return any(any(folder.rglob(pattern)) for pattern in patterns)


def _checksum(folder: Path) -> str:
    digest = hashlib.sha256()
    files = {path for pattern in (*_SETTINGS, *_WEIGHTS) for path in folder.rglob(pattern)}
    for path in sorted(filter(Path.is_file, files)):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
