# SPDX-License-Identifier: MIT
"""The formats that grab can save."""
import struct

from harness import TOOL, Case, read_png

FULL = 0xffff
# The Y, Cb and Cr of red, green, blue, white and black, as the standards' colour bars have them.
BARS = {
    "bt601": [(81, 90, 240), (145, 54, 34), (41, 240, 110), (235, 128, 128), (16, 128, 128)],
    "bt709": [(63, 102, 240), (173, 42, 26), (32, 240, 118), (235, 128, 128), (16, 128, 128)],
    "bt2020": [(74, 97, 240), (164, 47, 25), (29, 240, 119), (235, 128, 128), (16, 128, 128)],
    "bt601-full": [(76, 85, 255), (150, 44, 21), (29, 255, 107), (255, 128, 128), (0, 128, 128)],
    "bt709-full": [(54, 99, 255), (182, 30, 12), (18, 255, 116), (255, 128, 128), (0, 128, 128)],
}
RED, GREEN, BLUE, WHITE, BLACK = range(5)
RGB = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (0, 0, 0)]
# Four texels share their chroma in NV11, and two rows in NV12. Grey luma varies within them.
SCENE = [[RED] * 4 + [WHITE, BLACK, BLACK, WHITE], [RED] * 4 + [BLACK, WHITE, WHITE, WHITE],
         [BLUE] * 4 + [GREEN] * 4, [BLUE] * 4 + [GREEN] * 4]


def words(*samples):
    return struct.pack(f"<{len(samples)}H", *(sample << 8 for sample in samples))


def octets(*samples):
    return bytes(samples)


def each_texel(pack):
    return lambda rows: [b"".join(pack(*texel) for texel in row) for row in rows]


def each_pair(pack):
    return lambda rows: [b"".join(pack(a[0], b[0], a[1], a[2]) for a, b in zip(row[::2], row[1::2]))
                         for row in rows]


def planar(pack, across, down):
    return lambda rows: ([pack(*(texel[0] for texel in row)) for row in rows] + [
        b"".join(pack(*texel[1:]) for texel in row[::across]) for row in rows[::down]])


def y410(alpha):
    return each_texel(lambda y, u, v: struct.pack("<I", u << 2 | y << 12 | v << 22 | alpha << 30))


VIDEO = {
    "NV12": planar(octets, 2, 2), "NV11": planar(octets, 4, 1),
    "P010": planar(words, 2, 2), "P016": planar(words, 2, 2),
    "YUY2": each_pair(lambda a, b, u, v: octets(a, u, b, v)),
    "UYVY": each_pair(lambda a, b, u, v: octets(u, a, v, b)),
    "Y210": each_pair(lambda a, b, u, v: words(a, u, b, v)),
    "Y216": each_pair(lambda a, b, u, v: words(a, u, b, v)),
    "AYUV": each_texel(lambda y, u, v: octets(v, u, y, 255)),
    "XYUV": each_texel(lambda y, u, v: octets(v, u, y, 0)),
    "Y410": y410(3), "XV30": y410(0),
    "Y416": each_texel(lambda y, u, v: words(u, y, v, 255)),
    "XV48": each_texel(lambda y, u, v: words(u, y, v, 0)),
}


class Formats(Case):
    def test_rgb(self):
        rgba, bgra = [1, 2, 3, 4, 5, 6, 7, 8], [3, 2, 1, 4, 7, 6, 5, 8]
        opaque = [1, 2, 3, 255, 5, 6, 7, 255]
        ten = struct.pack("<2I", 1023 | 341 << 10 | 1 << 30, 1023 << 20)
        floats = 0.5, 4, -1, 0.25, float("nan"), float("inf"), 2**-15, 1
        # Half of full light is 0.73536 in sRGB. Alpha stays linear.
        half, lit = 48192, [48192, FULL, 0, 16384, 0, FULL, 26, FULL]
        for name, texels, expected in (
            *((f"R8G8B8A8_{kind}", bytes(rgba), rgba) for kind in ("UNORM_SRGB", "TYPELESS")),
            ("B8G8R8A8_UNORM", bytes(bgra), rgba),
            ("B8G8R8X8_UNORM", bytes(bgra), opaque),
            ("XB24", bytes(rgba), opaque),
            ("B5G6R5_UNORM", struct.pack("<2H", 0xf800 | 21 << 5, 31),
             [255, 85, 0, 255, 0, 0, 255, 255]),
            ("R8_UNORM", bytes([9, 200]), [9, 9, 9, 255, 200, 200, 200, 255]),
            ("A8_UNORM", bytes([9, 200]), [9, 9, 9, 255, 200, 200, 200, 255]),
            ("R8G8_UNORM", bytes([1, 2, 3, 4]), [1, 2, 0, 255, 3, 4, 0, 255]),
            ("R16_UNORM", struct.pack("<2H", 258, 3), [258, 258, 258, FULL, 3, 3, 3, FULL]),
            ("R16G16_UNORM", struct.pack("<4H", 1, 2, 3, 4), [1, 2, 0, FULL, 3, 4, 0, FULL]),
            ("R16G16B16A16_UNORM", struct.pack("<8H", *rgba), rgba),
            ("XB48", struct.pack("<8H", *rgba), [1, 2, 3, FULL, 5, 6, 7, FULL]),
            ("R10G10B10A2_UNORM", ten, [FULL, 0x5555, 0, 0x5555, 0, 0, FULL, 0]),
            ("XB30", ten, [FULL, 0x5555, 0, FULL, 0, 0, FULL, FULL]),
            ("AR30", ten, [0, 0x5555, FULL, 0x5555, FULL, 0, 0, 0]),
            ("XR30", ten, [0, 0x5555, FULL, FULL, FULL, 0, 0, FULL]),
            ("R16G16B16A16_FLOAT", struct.pack("<8e", *floats), lit),
            ("R32G32B32A32_FLOAT", struct.pack("<8f", *floats), lit),
            ("XB4H", struct.pack("<8e", *floats), [half, FULL, 0, FULL, 0, FULL, 26, FULL]),
            ("R16G16_FLOAT", struct.pack("<4e", 0.5, 1, 0, 0.5),
             [half, FULL, 0, FULL, 0, half, 0, FULL]),
            ("R32G32_FLOAT", struct.pack("<4f", 0.5, 1, 0, 0.5),
             [half, FULL, 0, FULL, 0, half, 0, FULL]),
            ("R16_FLOAT", struct.pack("<2e", 0.5, 0), [half] * 3 + [FULL, 0, 0, 0, FULL]),
            ("R32_FLOAT", struct.pack("<2f", 0.5, 0), [half] * 3 + [FULL, 0, 0, 0, FULL]),
            # An exponent of 15 is 1, and one of 14 is a half.
            ("R11G11B10_FLOAT", struct.pack("<2I", 14 << 6 | 15 << 17, 14 << 27),
             [half, FULL, 0, FULL, 0, 0, half, FULL]),
        ):
            with self.subTest(name):
                self.hold(name=name, format=name, width=2, height=3, texels=texels.hex() * 3)
                self.assertEqual(self.grab(name), [expected] * 3)

    def hold_video(self, layout, matrix, scene=SCENE, **others):
        rows = VIDEO[layout]([[BARS[matrix][colour] for colour in row] for row in scene])
        pitch = len(rows[0])
        self.hold(format=layout, width=len(scene[0]), height=len(scene), pitch=pitch,
                  texels=b"".join(rows).hex(), **others)

    def error(self, rows, scene=SCENE):
        """The largest, as a part of the full range."""
        largest = 255 if rows[0][3] == 255 else FULL
        expected = [value for row in scene for colour in row for value in (*RGB[colour], 1)]
        return max(abs(sample / largest - value)
                   for sample, value in zip(sum(rows, []), expected, strict=True))

    def test_video(self):
        for name in VIDEO:
            with self.subTest(name):
                self.hold_video(name, "bt601", name=name)
                self.assertLess(self.error(self.grab(name)), 0.01)

    def test_tall_video_is_bt709(self):
        scene = [[RED, RED]] * 578
        self.hold_video("NV12", "bt709", scene, name="x")
        self.assertLess(self.error(self.grab("x"), scene), 0.01)

    def test_the_matrix_can_be_given(self):
        for matrix in BARS:
            with self.subTest(matrix):
                self.hold_video("NV12", matrix, name=matrix)
                output = self.finish(self.start(TOOL, "grab", "--ycbcr", matrix, matrix, "-"))[0]
                self.assertLess(self.error(read_png(output)), 0.01)
        self.assertGreater(self.error(self.grab("bt709")), 0.05)

    def test_a_frame_tells_its_matrix(self):
        self.hold_video("P010", "bt709", name="x", chain=1, space=8)
        self.assertLess(self.error(self.grab("x")), 0.01)
