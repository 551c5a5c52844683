"""Reads what `fornix report` writes."""

import base64
import html
import re
import struct
import zlib
from xml.etree import ElementTree

import numpy

SVG = "{http://www.w3.org/2000/svg}"


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def words(folder, section=None):
    """The text of the page, or of one section."""
    markup = page(folder)
    if section:
        markup = re.search(f'<section id="{section}">.*?</section>', markup, re.DOTALL)[0]
    markup = re.sub(r"</(td|text)>|<small>", " ", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def sections(folder):
    return re.findall(r'<section id="(\w+)">', page(folder))


def figure(folder, name):
    return ElementTree.parse(folder / "figures" / f"{name}.svg").getroot()


def texts(svg):
    """A shortened text counts as its tooltip, which has the whole."""
    return [text.findtext(f"{SVG}title") or text.text for text in svg.iter(f"{SVG}text")]


def of_class(svg, name):
    return [element for element in svg.iter() if element.get("class") == name]


def vertices(path):
    return numpy.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", path.get("d")), dtype=float)


def reading(svg, axis, after=0):
    """Gives a function from pixels to values, as a reader would find it from the tick labels.

    Of several axes, `after` skips those that are drawn first.
    """
    runs = [[]]
    for mark, label in zip(svg, svg[1:]):
        number = (label.text or "").replace("−", "-")
        if mark.get("d") and re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", number):
            ends = vertices(mark)
            along = "xy".index(axis)
            if len(ends) == 2 and abs(ends[1] - ends[0]).round()[1 - along] == 4:
                runs[-1].append((ends[0][along], float(number)))
        elif label.text and runs[-1]:
            runs.append([])
    return numpy.poly1d(numpy.polyfit(*zip(*runs[after]), 1))


def images(svg):
    """Each embedded PNG, as rows of RGB."""
    for image in svg.iter(f"{SVG}image"):
        data = base64.b64decode(image.get("{http://www.w3.org/1999/xlink}href").split(",")[1])[8:]
        chunks = {}
        while data:
            (size,) = struct.unpack(">I", data[:4])
            chunks[data[4:8]], data = data[8:8 + size], data[12 + size:]
        width, height = struct.unpack(">II", chunks[b"IHDR"][:8])
        levels = numpy.frombuffer(zlib.decompress(chunks[b"IDAT"]), numpy.uint8)
        palette = numpy.frombuffer(chunks[b"PLTE"], numpy.uint8).reshape(-1, 3).astype(int)
        yield palette[levels.reshape(height, width + 1)[:, 1:]]
