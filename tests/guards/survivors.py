"""Reads the lists in survivors/: guards that no test holds, each with its reason.

A line that starts at the margin names a guard. The indented lines after one or more names give their reason.
"""

from pathlib import Path

LISTS = Path(__file__).resolve().parent / "survivors"


def read() -> dict[str, str]:
    """Returns the reason for each guard's name. It is empty where a list gives none."""
    reasons = {}
    for path in sorted(LISTS.glob("*.txt")):
        for paragraph in path.read_text().split("\n\n"):
            lines = paragraph.splitlines()
            reason = " ".join(line.strip() for line in lines if line.startswith(" "))
            reasons.update({line: reason for line in lines if line and not line.startswith(" ")})
    return reasons
