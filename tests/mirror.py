"""A loopback stand-in for the publishers' sites.

with Mirror() as mirror:
    stock(mirror)
    mirror.fail("est22all", 500, times=2)
    fetch_sources(folder, FetchOptions(mirror=mirror.url, backoff_seconds=0), print)
"""

import csv
import hashlib
import io
import random
import threading
from contextlib import suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from bstep_assets.demo import cdc, census, nchs, nsduh
from bstep_assets.demo.containers import csv_bytes
from bstep_assets.demo.truth import invent_truth
from bstep_assets.downloads.plan import load_catalogue, plan_downloads

STATES = ("10", "24", "33", "50", "54")
PAGE = b"<!DOCTYPE html>\n<html><head><title>Sorry</title></head><body>We are away.</body></html>\n"


class Mirror:
    """Serves `files` (path -> bytes) with ETags, and logs (path, status) in `requests`.

    `tables` are served as Socrata's /resource/ serves them, at most `page_rows` rows at a time.
    """

    def __init__(self):
        self.files, self.requests = {}, []
        self.tables, self.page_rows = {}, 50_000
        self.stalled = threading.Event()
        self._faults, self._healed = {}, threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mirror = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.heal()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, match, fault, times=float("inf"), headers=None):
        """Spoil requests whose path contains `match` ("" for all).

        `fault` is an HTTP status, or "html" (a page with status 200), "cut_short", "cut_unannounced"
        (no Content-Length), "silent" (no answer), or "stall" (half the file; the rest after `heal`).
        """
        self._faults[match] = {"fault": fault, "times": times, "headers": headers or {}}

    def heal(self):
        self._faults.clear()
        healed, self._healed = self._healed, threading.Event()
        healed.set()

    def path(self, match):
        (found,) = (path for path in self.files if match in path)
        return found

    def statuses(self, match):
        return [status for path, status in self.requests if match in path]

    def _page(self, path):
        address = urlsplit(path)
        if address.path not in self.tables:
            return None
        query = dict(parse_qsl(address.query))
        header, *rows = csv.reader(io.StringIO(self.tables[address.path].decode(), newline=""))
        if query.get("$order") != ":id":
            random.Random(path).shuffle(rows)
        first, count = int(query.get("$offset", 0)), min(int(query.get("$limit", 1000)), self.page_rows)
        page = io.StringIO()
        csv.writer(page, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
            [header, *rows[first:][:count]]
        )
        return page.getvalue().encode()

    def _fault_for(self, path):
        for match, rule in list(self._faults.items()):
            if match in path and rule["times"] > 0:
                rule["times"] -= 1
                return rule["fault"], rule["headers"]
        return None, {}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with suppress(ConnectionError):
            self._answer(self.server.mirror)

    def _answer(self, mirror):
        healed = mirror._healed
        fault, headers = mirror._fault_for(self.path)
        body, status = mirror.files.get(self.path, mirror._page(self.path)), 200
        if isinstance(fault, int) or fault == "html":
            body, status = PAGE, 200 if fault == "html" else fault
        elif body is None:
            body, status = PAGE, 404
        else:
            headers = {"ETag": f'"{hashlib.sha256(body).hexdigest()[:16]}"', **headers}
            if fault is None and self.headers["If-None-Match"] == headers["ETag"]:
                status = 304
        mirror.requests.append((self.path, status))
        if fault == "silent":
            healed.wait(60)
            return
        if status == 304:
            body = b""
        elif fault != "cut_unannounced":
            headers = {"Content-Length": str(len(body)), **headers}
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        half = len(body) // 2
        self.wfile.write(body[:half])
        if fault == "stall":
            mirror.stalled.set()
            healed.wait(60)
        if fault not in ("cut_short", "cut_unannounced"):
            self.wfile.write(body[half:])

    def log_message(self, *_):
        pass


def stock(mirror, states=STATES, seed=0):
    """Put a synthetic file at each of the catalogue's addresses, and none at the next vintages'."""
    mirror.files.update(_synthetic_files(tuple(states), seed))


@cache
def _synthetic_files(states, seed):
    truth = invent_truth(seed, states)
    writers = {
        "nsduh": nsduh.workbook,
        "ages": census.ages,
        "totals": census.totals,
        "towns": _towns,
        "poverty": census.poverty,
        "rurality": census.rurality,
        "boundaries": census.boundaries,
        "disability": cdc.disability,
        "death": lambda truth, _: nchs.death_rates(truth),
        "provisional": lambda truth, _: nchs.provisional_counts(truth),
    }
    return {
        download.routes[0].address.raw_path.decode(): writers[download.entry.split("_")[0]](
            truth, download.year
        )
        for download in plan_downloads(load_catalogue(), "http://127.0.0.1")
        if not download.ahead
    }


def _towns(_truth, vintage):
    """An invented town for each pair of a Connecticut county and a planning region."""
    years = range(2010 if vintage <= 2020 else 2020, vintage + 1)
    rows = [["SUMLEV", "STATE", "COUNTY", "PLACE", "COUSUB", "NAME", *(f"POPESTIMATE{y}" for y in years)]]
    for town in range(72):
        area = 1 + 2 * (town % 8) if vintage <= 2020 else 110 + 10 * (town % 9)
        people = [40_000 + 100 * town + year for year in years]
        rows.append(["061", "09", f"{area:03}", "00000", 10_000 + town, f"Synthetic town {town}", *people])
    return csv_bytes(rows)
