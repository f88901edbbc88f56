"""Both forms of a certificate, read back."""

import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

import labtools
from labtools.documents.certificate import dcc, paper
from labtools.documents.certificate.issue import Issue

SPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
ENTRIES = {
    "number": "2026-0412",
    "date": datetime.date(2026, 4, 12),
    "laboratory": "Laboratorium Długości",
    "country": "PL",
    "customer": "The customer",
    "item": "The item",
    "operator": "The operator",
}
STATED = {"address": "A street", "standards": ["A standard"], "conditions": "20 °C"}
PNG = bytes.fromhex(  # one pixel
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de0000000c494441"
    "54789c63606068000000840081c975ee920000000049454e44ae426082"
)


def certifiable(method, name):
    """An example, with few trials where its result needs any."""
    example = labtools.example(method, name)
    is_drawn = example.rule == "monte-carlo" or name == "jcgm101-9-4"
    return example.replace(monte_carlo={"trials": 5000} if is_drawn else None)


def issue(study, **entries):
    return Issue.of(study.replace(certificate=ENTRIES | entries).evaluate())


class Printed(HTMLParser):
    """`tables` are those of results: each a list of rows, with the cells by their headings."""

    def __init__(self, issue):
        super().__init__()
        self.tags, self.pieces, self.cells, self.in_table = [], [], [], False
        self.content = paper.html(issue)
        self.feed(self.content.decode())
        self.text = "".join(self.pieces)
        self.tables = [
            [dict(zip(header, row, strict=True)) for row in rows] for header, *rows in self.cells
        ]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if dict(attributes).get("class") == "lt-table":
            self.in_table = True
            self.cells.append([])
        elif self.in_table and tag == "tr":
            self.cells[-1].append([])
        elif self.in_table and tag in ("td", "th"):
            self.cells[-1][-1].append("")

    def handle_endtag(self, tag):
        self.in_table = self.in_table and tag != "table"

    def handle_data(self, data):
        self.pieces += [data] * (self.tags[-1:] != ["style"])
        if self.in_table:
            self.cells[-1][-1][-1] += data.replace("\u00a0", " ")


class Digital:
    def __init__(self, issue):
        self.root = ElementTree.fromstring(dcc.xml(issue))
        self.text = "".join(self.root.itertext())

    def find(self, path):
        return self.root.findtext(f".//{path}", namespaces=SPACES)

    def rows(self, title="Results"):
        """Each row's quantities by their names, and of each the texts of its innermost elements."""
        (result,) = (
            each for each in self.root.iterfind(".//dcc:result", SPACES) if _name(each) == title
        )
        rows = result.iterfind("dcc:data/dcc:list/dcc:list", SPACES)
        return [
            {_name(each): _figures(each) for each in row.iterfind("dcc:quantity", SPACES)}
            for row in rows
        ]


def _name(element):
    return element.findtext("dcc:name/dcc:content", namespaces=SPACES)


def _figures(quantity):
    leaves = quantity.iterfind("si:real//*", SPACES)
    found = {leaf.tag.partition("}")[2]: leaf.text for leaf in leaves if not len(leaf)}
    limits = {
        each.get("refType"): float(each.findtext(".//si:value", namespaces=SPACES))
        for each in quantity.iterfind(".//dcc:metaData/dcc:data/dcc:quantity", SPACES)
    }
    return found | {
        "decision": quantity.findtext(".//dcc:conformity", namespaces=SPACES),
        "limits": [limit for role, limit in limits.items() if "tolerance" in role],
        "by role": limits,
        "role": quantity.get("refType"),
    }
