"""The search for guards, and the lists of those that no test holds."""

import sys
import unittest
from pathlib import Path

import guards
import survivors

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import SOURCE, main


def function(body, result="int"):
    return f"static {result}\nf(int a,\n\tint b)\n{{\n\t{body}\n}}\n"


def found(body, result="int"):
    return [(guard.name.removeprefix("x.c f: "), guard.refuses_if) for guard in guards.find("x.c", function(body, result))]


class Search(unittest.TestCase):
    def test_each_alternative_of_a_refusal_is_a_guard(self):
        self.assertEqual(found("if (a > 1 || (b && g(a, b)))\n\t\treturn IDL_ERR_LIMIT;"), [("a > 1", True), ("(b && g(a, b))", True)])

    def test_each_demand_of_a_success_is_a_guard(self):
        demands = [("a", False), ("!b", False)]
        self.assertEqual(found("if (a && !b)\n\t\treturn IDL_OK;"), demands)
        self.assertEqual(found("return a && !b ? IDL_OK : IDL_ERR_MAC;"), demands)
        self.assertEqual(found("return a && !b;", "bool"), demands)

    def test_a_recorded_failure_has_a_guard(self):
        for statement in ("r = IDL_ERR_MAC;", 'idl_check_set(c, IDL_FAILED, "x");', '{ idl_findings_add(f, "x"); b++; }'):
            self.assertEqual(found(f"if (a)\n\t\t{statement}"), [("a", True)])

    def test_other_conditions_are_none(self):
        for body in ("if ((r = g(a)) != IDL_OK)\n\t\treturn r;", "if (p == NULL)\n\t\treturn IDL_ERR_MEMORY;", "if (a)\n\t\tb++;",
                     "return a ? 1 : 2;", '/* if (a) return; */ g("if (a) return;");'):
            self.assertEqual(found(body), [])

    def test_a_repeated_condition_gets_a_number(self):
        self.assertEqual(found("if (a)\n\t\treturn 1;\n\tif (a)\n\t\treturn 2;"), [("a", True), ("a #2", True)])

    def test_a_switch_encloses_those_within_its_guard(self):
        source = function("if (g(a ? IDL_ERR_MAC : b))\n\t\treturn 1;")
        self.assertRegex(guards.add_switches(source, guards.find("x.c", source)),
                         r"if \(guard_switch\([^(]*\(g\(guard_switch\([^(]*\(a\)\) \? IDL_ERR_MAC : b\)\)\)\)\n")


class Lists(unittest.TestCase):
    def test_name_only_guards_that_exist(self):
        self.assertEqual(set(survivors.read()) - {guard.name for guard in guards.find_all(SOURCE)}, set())

    def test_give_a_reason_for_each_guard(self):
        reasons = survivors.read()
        self.assertTrue(reasons)
        self.assertEqual([name for name, reason in reasons.items() if not reason], [])


if __name__ == "__main__":
    main()
