"""A student's picture as a data URI that a page can hold safely, and at a modest size."""

import base64
import io
import math
import warnings
from functools import lru_cache

from PIL import Image, ImageOps

# Formats that hold only pixels, and that every browser shows. SVG is left out: it can hold script.
FORMATS = "PNG", "JPEG", "GIF", "WEBP", "BMP"
LARGEST_KEPT = 300_000  # bytes; a larger picture is made into a JPEG, since a class shares one page
PIXELS_SHOWN = 2_000_000  # in that JPEG, which is enough for a page of handwriting
MOST_PIXELS = 64_000_000  # that are decoded; a small file can claim enough to fill the memory


@lru_cache(maxsize=512)  # each is wanted twice, for the marking page and for the feedback
def data_uri(content: str) -> str | None:
    """Return a URI for a picture given in base 64, or None if it cannot be shown.

    The format is told from the bytes, whatever the notebook claimed.
    """
    try:
        # Padding beyond what is needed is ignored, and some editors leave it off.
        original = base64.b64decode(content + "==")
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(original), formats=FORMATS) as image,
        ):
            kind, shown = _for_a_page(image, original)
    except Exception:  # Pillow has many kinds for a damaged file
        return None
    return f"data:image/{kind};base64,{base64.b64encode(shown).decode()}"


def _for_a_page(image: Image.Image, original: bytes) -> tuple[str, bytes]:
    """Return the MIME subtype and the bytes to show. Raise if the picture is damaged or huge."""
    scale = min(1, math.sqrt(PIXELS_SHOWN / (image.width * image.height)))
    size = math.ceil(scale * image.width), math.ceil(scale * image.height)
    image.draft(None, size)  # a JPEG can be decoded at a fraction of its size, which is quicker
    if image.width * image.height > MOST_PIXELS:
        raise ValueError("too many pixels")
    image.load()
    if len(original) <= LARGEST_KEPT and image.format in FORMATS:
        return str(image.format).lower(), original

    if image.has_transparency_data:  # JPEG has none, and dark ink must not end up on black
        white = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(white, image.convert("RGBA"))
    image = image.convert("RGB")
    image.thumbnail(size)
    upright = ImageOps.exif_transpose(image)  # a phone only notes which way up it was held
    buffer = io.BytesIO()
    upright.save(buffer, "JPEG", quality=80)
    return "jpeg", buffer.getvalue()
