#!/usr/bin/env python3
"""Generates sprite.png and scene.png beside this file. Needs Pillow."""

import random
from math import cos, hypot, pi, sin
from pathlib import Path

from PIL import Image, ImageColor, ImageDraw

WIDTH, HEIGHT, SHORE = 320, 180, 124
BAYER = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]
INKS = {
    "#": "#2b1b33", "k": "#57303f", "d": "#c9502e", "o": "#f2802f", "O": "#ffab4a", "w": "#fff3dc", "g": "#e3bfa6",
    "p": "#ff9d9a", "W": "#ffffff", "z": "#17697f", "s": "#1fa7ad", "S": "#6fe6cf", "y": "#ffd447", "Y": "#d98a2b",
    "r": "#ee3b55", "R": "#a82350", "b": "#9c5a3c", "B": "#6e3b3a", "l": "#58b8ff", "v": "#5fbf4a",
}
FOX = """
...k................k.........
...kk..............kk.........
..kkkk............kkkk........
..kpkko..........okkpk........
..oppooo...OO...oooppo........
..opwpooOOOOOOOOoopwpd........
..opwooOOOOOOOOOooowpd........
..doooOOOOOOOOOooooood........
...ooooOOOOOOOooooood.........
..oooooooOOOOooooooood........
..ooooW#oooOooooW#oood.....w..
.ooooo##oooooooo##ooodd...ww..
wwwwoo##ooowwooo##oowwgg.wwww.
.wwppwwwwow##wowwwwppwg.wwwww.
..wwwwwwwwwwwwwwwwwwwg..wwwwwg
...ggwwwwwkwwkwwwwwgg..wwwwwgg
.....gggwwwkkwwwggg....OwwOwgg
......zzzzzzzzzzzz....OOOwOogd
.....SSSSSSSsssSSsz...OOOOoood
......ssssssssszszz...OOOooood
......ddgggggggSsz....OOoooood
......oowwwwwwgSszd..OOooooodd
.....Ooowwwwwwgsszd..Ooooooodd
....OOdoowwwwgoSszod.oooooodd.
...OOodooowwgoozdzoodoooooddd.
...OoodoooggdoooodoodBoooddd..
...ooodkkkdggdkkkdoddBddddd...
...dddBkkkdddBkkkBdddBddd.....
..kkkk#kkk#..#kkk#kkkk........
"""
HEART = ".rr.rr. rWrrrrr rrrrrrR .rrrrR. ..rrR.. ...R..."
COIN = ".wyyY. wyyyyY wywYyY yywYyY yywYyY yyyyyY .yYYY."
CHEST = """..yybbbbbbbbyY.. .wybOOOOOOObbyY. wybbbbbbbbbbbbyY yyBBBBBBBBBBBByY YYYYYYwyyyYYYYYY ######y##Y######
yybbbby##YbbbbyY yybbbbyYYYbbbbyY yyBBBBBBBBBBBByY yybbbbbbbbbbbbyY YYYYYYYYYYYYYYYY"""
MUSHROOM = "..rrrr.. .rWrrrr. rrrrrWrR RRRRRRRR ...wg... ...wg..."
CRYSTAL = "....W..... ...WSl.... ...WSl.... ...SSl..W. W..SSl.WSl SS.SSl.SSl .SlSllSSl. .Sllllsl.."


def stamp(rows, outline=True):
    """A picture from rows of INKS, with a one-pixel margin for its outline."""
    rows = rows.split()
    picture = Image.new("RGBA", (len(rows[0]) + 2, len(rows) + 2))
    pen = ImageDraw.Draw(picture)
    cells = [(x + 1, y + 1, ink) for y, row in enumerate(rows) for x, ink in enumerate(row) if ink != "."]
    for x, y, _ in cells if outline else []:
        pen.point([(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)], INKS["#"])
    for x, y, ink in cells:
        pen.point((x, y), INKS[ink])
    return picture


def shade(ramp, level, x, y, dither=0.5):
    """The colour at `level` (0 to 1) of a ramp, dithered where two colours meet."""
    ramp = ramp.split()
    index = round(level * (len(ramp) - 1) + (BAYER[y % 4][x % 4] / 15 - 0.5) * dither)
    return ramp[max(0, min(len(ramp) - 1, index))]


def mix(first, second, amount):
    first, second = (ImageColor.getrgb(c) if isinstance(c, str) else c for c in (first, second))
    return tuple(round(a + (b - a) * amount) for a, b in zip(first[:3], second[:3]))


class Scene:
    SKY = "#2f3f8f #3d55a8 #5470bd #7b86c9 #a994cc #d9a0c0 #f7b0a8 #ffc99a #ffe3a3"
    LEAVES = "#173a45 #1d5a4c #2f8049 #5aab45 #a5d24f #e2ec7c"
    STONE = "#2b1b33 #432a45 #63394b #8a5050 #b4715a #d99a6c"
    SUN = (186, 84)

    def __init__(self):
        self.image = Image.new("RGB", (WIDTH, HEIGHT))
        self.pen = ImageDraw.Draw(self.image)
        self.random = random.Random(7)

    def put(self, rows, x, bottom, outline=True):
        picture = stamp(rows, outline)
        self.image.paste(picture, (x, bottom - picture.height + 1), picture)

    def sky(self):
        for y in range(SHORE):
            for x in range(WIDTH):
                distance = hypot(x - self.SUN[0], y - self.SUN[1])
                level = y / 118 + 0.3 * max(0, 1 - distance / 85) ** 1.5
                self.pen.point((x, y), "#fffbe6" if distance < 13.5 else "#fff0be" if distance < 16.5
                               else shade(self.SKY, level, x, y))
        for _ in range(40):
            self.pen.point((self.random.randrange(WIDTH), self.random.randrange(28)), "#b9c8f5")
        for x, y, width in [(128, 44, 62), (232, 30, 50), (296, 58, 66), (208, 66, 34), (72, 70, 48)]:
            self.cloud(x, y, width)
        for x, y in [(158, 58), (166, 53), (173, 59)]:
            self.pen.line([(x - 2, y - 1), (x - 1, y - 1), (x, y), (x + 1, y - 1), (x + 2, y - 1)], "#55497f")

    def cloud(self, centre, base, width):
        puffs = [(centre + dx, 2 + (1 - abs(dx) / width * 2) * width / 5.5 * self.random.uniform(0.6, 1.15))
                 for dx in range(-width // 2, width // 2, 9)]
        for drop, colour in [(0, "#ffeedd"), (2, "#fbc9c4"), (7, "#dba5c6")]:
            for x, radius in puffs:
                if radius > drop:
                    self.pen.pieslice((x - radius * 1.1, base - radius + drop, x + radius * 1.1, base + radius - drop),
                                      180, 360, colour)
        self.pen.line((centre - width // 2 - 6, base, centre + width // 2 + 3, base), "#ffd9c0")
        self.pen.line((centre - width // 5, base + 3, centre + width // 2 + 9, base + 3), "#f3bcc0")

    def mountain(self, peak, top, dark, light, snow=0):
        left = right = ridge = peak
        for y in range(top, SHORE):
            for x in range(round(left), round(right) + 1):
                lit = (x > ridge) == (peak < self.SUN[0])
                colour = light if lit else dark
                if snow and y - top < snow + 3 * sin(x * 0.9) + 2 * sin(x * 0.37):
                    colour = "#ffe9e0" if lit else "#b9b0e0"
                self.pen.point((x, y), mix(colour, "#f5b9ae", float(shade("0 .15 .3 .45", (y - 88) / 34, x, y))))
            left -= self.random.choice([0.5, 1, 1, 2.5])
            right += self.random.choice([0.5, 1, 1, 2.5])
            ridge += sin(y * 0.45 + peak) * 1.3 + self.random.uniform(-0.7, 0.7)

    def pine(self, x, base, height, colour):
        for row in range(height):
            reach = row * 0.27 + (row % 3 == 2) * 0.8
            self.pen.line((x - round(reach), base - height + row, x + round(reach), base - height + row), colour)

    def woods(self, ground, colour, tallest):
        for x in range(WIDTH):
            self.pen.line((x, min(ground(x), SHORE), x, SHORE), colour)
            if x % 5 == 0 and ground(x) < SHORE - 2:
                shift, height = self.random.randint(-1, 1), self.random.randint(tallest // 2, tallest)
                self.pine(x + shift, round(ground(x)) + 2, height, colour)

    def castle(self, left, base):
        for dx, width, height in [(2, 32, 17), (19, 6, 35), (11, 8, 43), (0, 6, 26), (30, 6, 24)]:
            x, top = left + dx, base - height
            self.pen.rectangle((x, top, x + width, base), "#54508f")
            self.pen.rectangle((x, top, x + 1, base), "#c78fa6")
            if width > 10:
                self.pen.point([(x + step, top - 1) for step in range(width) if step % 3], "#54508f")
                continue
            middle, tip = x + width // 2, top - width - 4
            self.pen.polygon([(x - 1, top), (middle, tip), (x + width + 1, top)], "#803f78")
            self.pen.polygon([(x - 1, top), (middle, tip), (middle - 1, top)], "#e0667a")
            self.pen.line((middle, tip, middle, tip - 4), "#54508f")
            self.pen.rectangle((middle + 1, tip - 4, middle + 3, tip - 3), INKS["r"])
            for y in range(top + 4, base - 10, 9):
                self.pen.line((middle, y, middle, y + 2), "#ffe27a")

    def lake(self):
        for y in range(SHORE, HEIGHT):
            depth = y - SHORE
            for x in range(WIDTH):
                ripple = round(sin(y * 1.7) * (1 + depth / 14))
                above = self.image.getpixel((max(0, min(WIDTH - 1, x + ripple)), SHORE - 1 - round(depth * 1.5)))
                self.pen.point((x, y), mix(above, "#1f6fa8", 0.3 + depth // 8 * 0.085))
            x, reach = self.SUN[0] + self.random.randint(-5, 5), self.random.randint(1, 13 - depth // 6)
            if y % 2:
                self.pen.line((x - reach, y, x + reach, y), "#fff0be" if depth < 36 else "#bfe0e0")
            x = self.random.randrange(WIDTH)
            self.pen.line((x, y, x + self.random.randint(3, 11), y), "#9fd0e6")
        self.pen.line((0, SHORE, WIDTH, SHORE), "#f7d3b5")

    def rock(self, left, right, top, bottom):
        """Turf on stones, down to the row `bottom(x)`."""
        stones = [(x + self.random.uniform(-3, 3) + y % 2 * 6, y + self.random.uniform(-2, 2))
                  for y in range(top, HEIGHT + 9, 9) for x in range(left - 12, right + 12, 13)]
        for x in range(left, right):
            for y in range(top, min(HEIGHT, round(bottom(x)))):
                near, other = sorted(stones, key=lambda s: hypot(s[0] - x, (s[1] - y) * 1.3))[:2]
                gap = hypot(other[0] - x, (other[1] - y) * 1.3) - hypot(near[0] - x, (near[1] - y) * 1.3)
                level = 0.74 - (y - top) / 90 + (near[1] - y) * 0.035 - (0.38 if gap < 1.3 else 0)
                self.pen.point((x, y), shade(self.STONE, level, x, y, 0))
        for x in range(left - 1, right + 1):
            fringe = 5 + round(1.5 * sin(x * 0.8) + sin(x * 0.31))
            for row in range(-self.random.choice([0, 0, 0, 1, 2]), fringe + 2):
                self.pen.point((x, top + row), shade(self.LEAVES, 0.88 - max(row, 0) / fringe * 0.72, x, row, 0.2))

    def foliage(self, centre_x, centre_y, reach_x, reach_y, clumps):
        """Clumps of leaves, lit from the upper right."""
        places = [(self.random.uniform(0, 2 * pi), self.random.random() ** 0.5) for _ in range(clumps)]
        for u, v in sorted(((cos(a) * r, sin(a) * r) for a, r in places), key=lambda p: -p[1]):
            radius = self.random.randint(5, 8)
            for dy in range(-radius - 1, radius + 2):
                for dx in range(-radius - 1, radius + 2):
                    x, y = round(centre_x + u * reach_x) + dx, round(centre_y + v * reach_y) + dy
                    leaf = sin(x * 1.5 + y // 2 * 2.3) * cos(y * 1.3)
                    if hypot(dx, dy * 1.2) < radius + leaf:
                        level = 0.42 + u * 0.16 - v * 0.2 + (dx * 0.5 - dy) / radius * 0.22 + leaf * 0.07
                        self.pen.point((x, y), shade(self.LEAVES, level, x, y, 0))

    def tree(self, foot, base):
        for tip in [(foot + 26, base - 66), (foot - 20, base - 62)]:
            self.pen.line([(foot, base - 36), ((foot + tip[0]) // 2, base - 48), tip], "#432a45", 4)
        for y in range(base - 70, base):
            middle, reach = foot + 3 * sin(y / 13), 4.5 + 30 / (base - y + 3)
            for x in range(round(middle - reach), round(middle + reach)):
                across = (x - middle) / reach
                level = 0.38 + across * 0.3 + 0.12 * sin(across * 9 + y / 5) - 0.2 * (y < base - 42)
                self.pen.point((x, y), shade(self.STONE, level, x, y, 0))
        self.foliage(foot, base - 76, 40, 22, 130)

    def bridge(self, left, right, top):
        def sag(x):
            return top + round(6 * sin((x - left) / (right - left) * pi))

        self.pen.line([(x, sag(x) - 11) for x in range(left, right)], "#6e3b3a")
        for x in range(left, right, 5):
            if (x - left) % 10 == 0:
                self.pen.line((x + 2, sag(x + 2) - 11, x + 2, sag(x)), "#6e3b3a")
            self.pen.rectangle((x, sag(x) + 1, x + 4, sag(x) + 3), "#432a45")
            self.pen.rectangle((x, sag(x), x + 3, sag(x) + 2), "#b4715a")
            self.pen.line((x, sag(x), x + 3, sag(x)), "#f0bf85")
        for x in (left - 3, right):
            self.pen.rectangle((x - 1, top - 15, x + 3, top + 2), "#b4715a", "#432a45")

    def draw(self):
        self.sky()
        for peak, top, snow in [(28, 66, 12), (300, 72, 10), (108, 58, 16), (232, 84, 0), (146, 88, 0)]:
            self.mountain(peak, top, "#7873b8", "#b08fc4", snow)
        self.woods(lambda x: 117 + 4 * cos((x - 186) / 24), "#8079b0", 8)
        self.castle(244, 103)
        self.woods(lambda x: 126 - max(22 - (x - 268) ** 2 / 210, 15 - x / 10), "#3f568a", 14)
        self.lake()
        self.tree(30, 142)
        self.foliage(4, 138, 14, 4, 12)
        self.foliage(312, 137, 16, 6, 16)
        self.rock(0, 132, 141, lambda x: 146 + (132 - x) * 4)
        self.rock(232, WIDTH, 141, lambda x: 146 + (x - 232) * 5)
        self.bridge(131, 233, 141)
        for x, ink in [(52, "W"), (58, "l"), (69, "y"), (118, "p"), (241, "y"), (247, "W"), (288, "p")]:
            self.put(f".{ink}. {ink}Y{ink} .{ink}. .v. vv.", x, 141, outline=False)
        for step in range(5):
            self.put(COIN, 142 + 18 * step, 120 - round(11 * sin(step / 4 * pi)))
        for rows, x in [(MUSHROOM, 42), (FOX, 80), (CHEST, 260)]:
            self.put(rows, x, 141)
        for x, bottom in [(62, 168), (284, 172)]:
            self.put(CRYSTAL, x, bottom)
        for x in (6, 16, 26):
            self.put(HEART, x, 12)
        return self.image


def sprite():
    """The fox, on a partly transparent shadow, with a margin for effects that draw round it."""
    picture = Image.new("RGBA", (36, 36))
    ImageDraw.Draw(picture).ellipse((2, 29, 31, 33), INKS["#"] + "60")
    picture.alpha_composite(stamp(FOX), (2, 2))
    return picture


if __name__ == "__main__":
    for name, picture in [("sprite", sprite()), ("scene", Scene().draw())]:
        doubled = picture.resize((picture.width * 2, picture.height * 2), Image.NEAREST)
        doubled.save(Path(__file__).with_name(f"{name}.png"), optimize=True)
