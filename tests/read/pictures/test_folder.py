import numpy as np
import pytest
from PIL import ExifTags, Image

from cass.read import load_samples
from cass.read.pictures.files import open_picture

GREY = (np.add.outer(np.arange(6) * 30, np.arange(4) * 10)).astype(np.uint8)
COLOUR = np.dstack([GREY, GREY // 2, 255 - GREY])


@pytest.fixture
def add(tmp_path):
    def add(name, pixels=GREY, **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(pixels).save(tmp_path / name, **options)

    return add


@pytest.mark.parametrize("pixels", [GREY, COLOUR], ids=["grey", "colour"])
@pytest.mark.parametrize("extension", ["PNG", "jpg", "pgm", "bmp", "tif"])
def test_every_format(tmp_path, add, pixels, extension):
    options = {"quality": 100, "subsampling": 0} if extension == "jpg" else {}
    add(f"a.{extension}", pixels, **options)
    dataset = load_samples(tmp_path)
    assert dataset.image_shape == pixels.shape
    np.testing.assert_allclose(dataset.data, [pixels.ravel()], atol=4 * (extension == "jpg"))


@pytest.mark.parametrize("extension", ["png", "pgm", "tiff"])
def test_sixteen_bits_keep_their_precision_on_the_same_scale(tmp_path, add, extension):
    add(f"a.{extension}", GREY.astype(np.uint16) * 257 + 1)
    np.testing.assert_allclose(load_samples(tmp_path).data[0], GREY.ravel() + 1 / 257, atol=1e-4)


@pytest.mark.parametrize("extension", ["jpg", "png", "tif"])
def test_exif_rotation(tmp_path, add, extension):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    add(f"a.{extension}", np.rot90(GREY), exif=exif)
    dataset = load_samples(tmp_path)
    assert dataset.image_shape == (6, 4)
    np.testing.assert_allclose(dataset.data[0], GREY.ravel(), atol=8 * (extension == "jpg"))


def test_subfolders_are_the_truth_and_strays_are_counted(tmp_path, add, save):
    for name in ["all/dog/1.png", "all/cat/10.png", "all/cat/2.png"]:
        add(name)
    save("notes", "README.txt")
    save("resource fork", "all/cat/._2.png")
    dataset = load_samples(tmp_path, truth="folders")
    assert dataset.sample_names == ["all/cat/2.png", "all/cat/10.png", "all/dog/1.png"]
    assert dataset.truth.tolist() == ["cat", "cat", "dog"]
    assert "skipped 2 other files" in dataset.description


def test_a_loose_image_is_unlabelled(tmp_path, add):
    add("cat/1.png")
    add("new.png")
    assert load_samples(tmp_path, truth="folders", partial_truth=True).truth.tolist() == [
        "cat",
        None,
    ]
    with pytest.raises(ValueError, match=r"`new\.png` lies in no subfolder"):
        load_samples(tmp_path, truth="folders")


def test_a_file_of_labels_is_matched_by_name(tmp_path, add, save):
    add("a.png")
    add("b.png")
    truth = save("file,label\nb.png,2\na.png,1\n")
    assert load_samples(tmp_path, truth=truth).truth.tolist() == [1, 2]


def test_mixed_sizes_and_colours(tmp_path, add):
    add("a.png", np.full((6, 4), 50, np.uint8))
    add("b.png", np.full((9, 9, 3), 70, np.uint8))
    with pytest.raises(ValueError, match=r"a\.png is 4x6, b\.png is 9x9.*--size"):
        load_samples(tmp_path)
    dataset = load_samples(tmp_path, size="3x2")
    assert dataset.image_shape == (2, 3)
    np.testing.assert_allclose(dataset.data, [[50] * 6, [70] * 6], rtol=1e-5)
    assert "1 colour image made grey" in dataset.description


def test_like_repeats_size_and_colour(tmp_path, add):
    add("old/a.png", COLOUR)
    add("new/a.png", np.full((9, 9), 70, np.uint8))
    like = load_samples(tmp_path / "old", size=2).layout
    np.testing.assert_allclose(load_samples(tmp_path / "new", like=like).data, [[70] * 12])


def test_bad_folders(tmp_path, add, save, little_memory):
    with pytest.raises(ValueError, match="holds no PNG"):
        load_samples(tmp_path)
    add("a.png")
    with pytest.raises(ValueError, match="is one image"):
        load_samples(tmp_path / "a.png")
    with pytest.raises(MemoryError, match="--size"):
        load_samples(tmp_path, size=1000)
    save((tmp_path / "a.png").read_bytes()[:45], "b.png")
    with pytest.raises(ValueError, match=r"b\.png is damaged"):
        load_samples(tmp_path)
    add("b.png", np.zeros((1000, 1000), np.uint8))
    with pytest.raises(MemoryError, match=r"Unpacking b\.png"):
        load_samples(tmp_path, size=4)


def test_a_few_grey_photographs_leave_the_others_in_colour(tmp_path, add):
    for name, pixels in {"a.png": COLOUR, "b.png": GREY, "c.png": COLOUR}.items():
        add(name, pixels)
    dataset = load_samples(tmp_path)
    np.testing.assert_array_equal(dataset.data[:2], [COLOUR.ravel(), GREY.repeat(3)])


@pytest.mark.parametrize(("ink", "background"), [(0, 255), (255, 0)])
@pytest.mark.parametrize("channels", [1, 3])
def test_transparent_pixels_get_a_background(tmp_path, add, channels, ink, background):
    is_drawn = GREY > 90
    add("a.png", np.dstack([np.full((6, 4, channels), ink), 255 * is_drawn]).astype(np.uint8))
    expected = np.where(is_drawn, ink, background).repeat(channels)
    np.testing.assert_array_equal(load_samples(tmp_path).data[0], expected)


def test_each_picture_can_be_had_at_its_own_size(tmp_path, add):
    add("a.png", COLOUR)
    add("b.png", np.full((9, 7), 70 * 257, np.uint16))
    first, second = map(open_picture, load_samples(tmp_path, size=2).image_paths)
    np.testing.assert_array_equal(first, COLOUR)
    np.testing.assert_array_equal(second, np.full((9, 7, 3), 70))
