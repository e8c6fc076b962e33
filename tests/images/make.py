"""Writes the samples in this folder with Pillow and ImageMagick, so that they are not ctxd's own.

A still picture is 32x16: red and green above, blue and white below. In `clear` files the white is
transparent. An animation is red for 200 ms, green for 300 ms and blue for 400 ms, in its left half.
"""

import os
import subprocess
from pathlib import Path

from PIL import Image

os.chdir(Path(__file__).parent)

clear = Image.new("RGBA", (32, 16), (255, 255, 255, 0))
for color, box in [("red", (0, 0, 16, 8)), ("lime", (16, 0, 32, 8)), ("blue", (0, 8, 16, 16))]:
    clear.paste(color, box)
plain = clear.convert("RGB")
exif = Image.Exif()
exif[274] = 6
jpeg = {"quality": 95, "subsampling": 0}

for extension in ["png", "gif", "webp", "tif"]:
    clear.save(f"clear.{extension}", lossless=True, compression="tiff_lzw")
clear.save("clear-lossy.webp", quality=95)
for extension in ["png", "jpg", "webp"]:
    plain.save(f"turned.{extension}", exif=exif, lossless=True, **jpeg)
plain.save("turned.tif", exif=exif)
plain.save("plain.jpg", **jpeg)
plain.save("plain-progressive.jpg", progressive=True, **jpeg)
plain.convert("CMYK").save("plain-cmyk.jpg", **jpeg)
plain.save("plain-preview.jpg", "MPO", save_all=True, append_images=[plain.rotate(180)], **jpeg)
plain.save("plain-interlaced.gif", interlace=True)
plain.save("plain.bmp")
plain.convert("CMYK").save("plain-cmyk.tif", compression="packbits")
plain.convert("YCbCr").save("plain-jpeg.tif", compression="jpeg", quality=95)
plain.save("plain.png")
for source, options, target in [
    ("clear.png", "", "clear.bmp"),
    ("plain.png", "-colors 4 -compress RLE", "BMP3:plain-runs.bmp"),
    ("plain.png", "-colors 4", "BMP2:plain-palette.bmp"),
    ("plain.png", "-define bmp:subtype=RGB565 -type TrueColor", "plain-565.bmp"),
    ("plain.png", "-colors 4 -depth 4 -define tiff:endian=msb", "plain-palette.tif"),
    ("plain.png", "-colorspace CMYK -quality 95", "plain-ycck.jpg"),
]:
    subprocess.run(
        [os.environ.get("CONVERT", "convert"), source, *options.split(), target], check=True
    )

frames = [Image.new("RGBA", (32, 16)) for _ in range(3)]
for frame, color in zip(frames, ["red", "lime", "blue"], strict=True):
    frame.paste(color, (0, 0, 16, 16))
    # Without a hole, libwebp crops the frame and marks the file as opaque.
    frame.putpixel((4, 14), (0, 0, 0, 0))
moving = {
    "save_all": True,
    "append_images": frames[1:],
    "duration": [200, 300, 400],
    "lossless": True,
}
frames[0].save("once.gif", **moving)
for extension in ["png", "webp"]:
    frames[0].save(f"once.{extension}", loop=1, **moving)
for extension in ["gif", "png", "webp"]:
    frames[0].save(f"endless.{extension}", loop=0, **moving)
