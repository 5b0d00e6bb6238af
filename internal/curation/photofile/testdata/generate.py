"""Writes the test images with other people's encoders.

Run from this folder, after `pip install pillow pillow-heif`. Every file here shows
upright.png, whatever its format and however it is stored. Those in ink/ show a
square of one ink on a transparent ground of the same colour. colour/flag.avif is
red at the left and blue at the right.
"""

import random
from typing import Any

import pillow_heif
from PIL import Image, ImageDraw, ImageFilter

JPEG_FOLDER = "../../../imaging/lumajpeg/testdata"
ORIENTATION, GPS = 0x0112, 0x8825
# How to store an upright picture so that each EXIF orientation restores it.
STORED = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_270,
}


def picture() -> Image.Image:
    rng = random.Random(1)
    image = Image.new("RGB", (101, 75), (200, 180, 90))
    for _ in range(40):
        x, y = rng.randrange(-10, 95), rng.randrange(-10, 70)
        colour = (rng.randrange(256), rng.randrange(256), rng.randrange(256))
        box = (x, y, x + rng.randrange(6, 35), y + rng.randrange(6, 35))
        ImageDraw.Draw(image).rectangle(box, colour)
    return image


def save_turned(image: Image.Image, suffix: str, turn: int, **options: Any) -> None:
    exif = Image.Exif()
    exif[ORIENTATION] = turn
    exif[GPS] = {1: "S", 2: (33.0, 51.0, 24.48), 3: "W", 4: (70.0, 30.0, 0.0)}
    stored = image.transpose(STORED[turn])
    stored.save(f"placed-{turn}.{suffix}", exif=exif.tobytes(), **options)


def save_inks() -> None:
    for tone in (0, 124):
        logo = Image.new("RGBA", (128, 96), (tone, tone, tone, 0))
        ImageDraw.Draw(logo).rectangle((32, 24, 96, 72), (tone, tone, tone, 255))
        for suffix in ("avif", "heic", "png", "webp", "gif"):
            logo.save(f"ink/{tone}.{suffix}")


def save_flag() -> None:
    flag = Image.new("RGB", (240, 160), (0, 0, 204))
    flag.paste((204, 0, 0), (0, 0, 120, 160))
    flag.save("colour/flag.avif")


def main() -> None:
    pillow_heif.register_heif_opener()
    save_inks()
    save_flag()
    image = picture()
    large = image.resize((303, 225), Image.Resampling.NEAREST)
    image.save("upright.png")
    palette = image.quantize(64)
    for suffix in ("gif", "bmp"):
        palette.save(f"palette.{suffix}")
    image.save("lossless.webp", lossless=True)
    image.save("animated.webp", save_all=True, append_images=[image.rotate(90)])
    image.save("deflate.tif", compression="tiff_adobe_deflate")
    image.save("jpeg-rgb.tif", compression="jpeg", strip_size=101 * 3 * 32)
    image.convert("YCbCr").save("jpeg-ycbcr.tif", compression="jpeg")
    for turn in STORED:
        save_turned(image, "avif", turn, quality=50)
        save_turned(large, "heic", turn, quality=30)
    for suffix, turn in (("jpg", 5), ("png", 6), ("webp", 7)):
        save_turned(image, suffix, turn)
    save_turned(image.convert("L"), "tif", 8)
    grey = large.convert("L").convert("I;16").point(lambda v: v * 257)
    grey.save("grey-10-bit.heic", quality=30)
    deep = bytes(byte for v in large.tobytes() for byte in (v, v))
    pillow_heif.from_bytes("RGB;16", large.size, deep).save("10-bit.heic", quality=30)
    image.resize((80, 64)).save("narrow.heic")
    large.save("grid.heic", tile_size=128, quality=30)

    soft = image.filter(ImageFilter.GaussianBlur(0.7))
    kinds: dict[str, dict[str, Any]] = {
        "444": {"subsampling": 0, "quality": 98, "optimize": True},
        "422-restart": {"subsampling": 1, "restart_marker_blocks": 3},
        "progressive": {"progressive": True, "quality": 95},
        "progressive-restart": {"progressive": True, "restart_marker_rows": 1},
        "rgb": {"keep_rgb": True},
    }
    for name, options in kinds.items():
        soft.save(f"{JPEG_FOLDER}/{name}.jpg", **options)
    soft.convert("L").save(f"{JPEG_FOLDER}/grey-progressive.jpg", progressive=True)
    soft.convert("CMYK").save(f"{JPEG_FOLDER}/cmyk.jpg")


if __name__ == "__main__":
    main()
