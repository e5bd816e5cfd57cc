"""The recipe of docs/web.md, as it is printed."""

import http.client
import json
import re
import subprocess
import sys
from pathlib import Path

from harness import QUICK, SOURCE, Case, main
from pcscd import stop
from test_watch import Running

LOOPBACK = "127.0.0.1"
# More than a pipe and Python's buffer hold.
MANY_BYTES = 1 << 21


class Recipe(Running, Case):
    def serve(self, results, seconds):
        recipe = re.search(r"(?s)```python\n(.*?)```", (SOURCE / "docs/web.md").read_text())[1]
        server = subprocess.Popen([sys.executable, self.write("results.py", recipe), "0", str(seconds)], stdin=results, stdout=subprocess.PIPE)
        self.addCleanup(stop, server)
        self.port = int(re.fullmatch(rf"http://{LOOPBACK}:(\d+)/result\n", self.line(server.stdout))[1])
        return server

    def get(self, path="/result", **headers):
        connection = http.client.HTTPConnection(LOOPBACK, self.port, timeout=60)
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def test_gives_the_latest_result_to_its_own_origin(self):
        self.insert(*QUICK, "reader=queue", "name=Quiroga")
        tool = self.start("--watch", "--input", "-")
        server = self.serve(tool.stdout, 600)
        self.assertEqual(self.get().status, 204)
        self.assertRegex(Path("/proc/net/tcp").read_text(), f" 0100007F:{self.port:04X} 00000000:0000 0A ")
        tool.stdin.write(f"{self.mrz}\n".encode())
        self.until(lambda: self.get().status == 200)
        response = self.get(Origin="http://other.invalid")
        result = json.loads(response.body)
        self.assertEqual((result["status"], result["licence"]["family_name"]), (0, "Quiroga"))
        self.assertEqual([response.getheader(name) for name in ("Access-Control-Allow-Origin", "Cache-Control", "Cross-Origin-Resource-Policy")],
                         [None, "no-store", "same-origin"])
        for response, status in ((self.get(Host=f"other.invalid:{self.port}"), 403), (self.get("/other"), 404)):
            self.assertEqual((response.status, b"Quiroga" in response.body), (status, False))
        tool.stdin.write(b"1WRONG\n")
        self.until(lambda: b"Quiroga" not in self.get().body)
        self.assertEqual(json.loads(self.get().body)["status"], 3)
        tool.stdin.close()
        self.assertEqual(server.wait(60), 0)

    def test_forgets_a_result(self):
        server = self.serve(subprocess.PIPE, 0.05)
        # The write can end only after the server has taken the first line, and gone on to read the next.
        server.stdin.write(b'{"status": 0}\n' + b" " * MANY_BYTES)
        server.stdin.flush()
        self.until(lambda: self.get().status == 204)


if __name__ == "__main__":
    main()
