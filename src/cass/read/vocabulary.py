"""Column names that tell what a column is for."""

import re
from functools import lru_cache

_GENE = r"(gene|probe|probe ?set|transcript|entrez|entrez ?gene|ensembl) ?(id|name|symbol)?|id ref"
_NUMBERED = "sample|row|case|obs|specimen|patient|participant|record|serial|cell|id"
_ID = re.compile(
    r"|#|id|index|idx|no|nr|row|obs|name|file|filename|path|sample|specimen|barcode|unnamed \d+"
    rf"|index level \d+|.+ (id|name)|({_NUMBERED})( code)? ?(id|name|no|nr|num|number|index|code)"
    rf"|{_GENE}"
)
_LABEL = re.compile(
    r"labels?|class(es)?|targets?|cluster|group|category|truth|gt|gnd|species|digit|subject|person"
    r"|motion|.+ (label|class|truth)|(label|class|cluster|group|category) (id|name)"
)
_CODE = re.compile(
    r"(batch|run|rep|replicate|plate|fold|split|patient|participant|donor|type|diagnosis|outcome)"
    r"( ?(no|nr|num|number))?|(.+ )?code|zip|zipcode|postcode"
)
_GENE_FACT = re.compile(
    r"(gene |transcript |exon |effective )?(length|width)|(gene |chrom |tx )?(start|end|stop)"
    r"|chr|chrom|chromosome|strand|gc( content)?"
)
_AXIS = re.compile(r"(wave ?(length|number)|lambda|λ|nm|freq(uency)?|time|band|feature)s?( .*)?")
_TEXT = re.compile(r"text|sentence|review|comment|title|abstract|message|tweet|content|document")
_POSITION = re.compile(
    r"(?i)(x|nm|wl|wave(length)?)?[ _.]?-?\d+([.,]\d+)?(e[-+]\d+)?[ _]?(nm|cm-1)?"
)


@lru_cache(maxsize=16)  # Several questions are asked about each heading in turn.
def words_of(name: str) -> str:
    """`SampleID`, `sample_id` and `Sample ID` all become "sample id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+|#", spaced.casefold()))


def unescaped(name: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running `-log(p)` as a formula."""
    return name[1:] if name[:1] == "'" and name[1:].lstrip().startswith(tuple("=+-@")) else name


def names_labels(name: str) -> bool:
    """Whether a column of this name usually holds classes."""
    return bool(_LABEL.fullmatch(words_of(name)))


def names_ids(name: str) -> bool:
    """Whether a column of this name, or of none, usually tells the samples apart."""
    return bool(_ID.fullmatch(words_of(name))) and not names_labels(name)


def names_annotation(name: str) -> bool:
    """Whether a column of this name usually holds ids, classes or codes, and no measurement."""
    return any(pattern.fullmatch(words_of(name)) for pattern in (_ID, _LABEL, _CODE))


def names_genes(name: str) -> bool:
    """Whether a column of this name usually lists genes or probes."""
    return bool(re.fullmatch(_GENE, words_of(name)))


def names_gene_fact(name: str) -> bool:
    """Whether a table of counts usually describes its genes under this name."""
    return bool(_GENE_FACT.fullmatch(words_of(name)))


def names_axis(name: str) -> bool:
    """Whether a column of this name usually lists the features of samples that lie in columns."""
    return bool(_AXIS.fullmatch(words_of(name)))


def names_text(name: str) -> bool:
    """Whether a column of this name usually holds sentences."""
    return bool(_TEXT.fullmatch(words_of(name)))


def names_position(name: str) -> bool:
    """Whether this heading is a place on a scale, such as `680`, `680 nm` or R's `X680`."""
    return bool(_POSITION.fullmatch(name))
