"""The rules of docs/architecture.md for the source files."""

import graphlib
import re

from harness import SOURCE, Case, main


class Source(Case):
    def test_keeps_to_its_layers(self):
        layers = ["base", "crypto", "sm", "lds", "pki", "protocols", "verdict", "licence", "sim", "drivers", "tools"]
        for path in (path for top in ("src", "drivers", "tools") for path in (SOURCE / top).rglob("*.[ch]")):
            own = next(part for part in path.relative_to(SOURCE).parts if part in layers)
            allowed = [layer for layer in layers[:layers.index(own) + 1] if layer != "sim" or own == "sim"]
            for used in re.findall(r'#include "(\w+)/', path.read_text()):
                self.assertIn(used, allowed, path)

    def test_only_the_writer_and_the_reader_of_folders_look_into_json(self):
        looking = {path.name for top in ("src", "drivers", "tools") for path in (SOURCE / top).rglob("*.c")
                   if re.search(r"idl_node_member|IDL_NODE_|json_object", path.read_text())}
        self.assertEqual(looking, {"node.c", "value.c", "json.c", "record.c"})

    def test_no_files_call_each_other(self):
        uses, homes = {}, {}
        for path in (path for top in ("src", "drivers", "tools") for path in (SOURCE / top).rglob("*.c")):
            text = path.read_text()
            homes.update(dict.fromkeys(re.findall(r"(?m)^(?!static)\w.*\n(?!main\()(\w+)\(", text), path))
            uses[path] = set(re.findall(r"\w+", text))
        self.assertGreater(len(homes), 200)
        graph = {path: {homes[name] for name in names if name in homes} - {path} for path, names in uses.items()}
        graphlib.TopologicalSorter(graph).prepare()

    def test_each_part_of_the_licence_keeps_its_state_to_itself(self):
        owners = {"idl_access_state": "access", "idl_active_auth_state": "active_authentication",
                  "idl_atr_info": "master_file", "idl_card_access": "card_access",
                  "idl_chip_auth_state": "chip_authentication", "idl_command_budget": "budget",
                  "idl_credential_cache": "credential_cache", "idl_identity": "identity", "idl_inspection": "inspect",
                  "idl_passthrough": "passthrough", "idl_password_state": "password", "idl_resume": "resume",
                  "idl_roots": "roots", "idl_select_state": "select", "idl_session": "session",
                  "idl_terminal_auth_state": "terminal_authentication"}
        code = {path.name: re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
                for path in (SOURCE / "src/licence").glob("*.[ch]")}
        self.assertEqual({name for name in code if re.search(r"\bidl_licence\b", code[name])}, {"licence.c", "licence.h"})
        self.assertNotIn("struct idl_licence {", code["licence.h"])
        for struct, owner in owners.items():
            body = re.search(rf"(?ms)^struct {struct} {{(.*?)^}};", code[owner + ".h"])[1]
            members = "|".join(re.findall(r"(\w+)(?:\[\w+\])?[,;]", body))
            variables = "|".join(set(re.findall(rf"struct {struct} \*?(\w+)", "".join(code.values()))))
            users = {name for name in code if re.search(rf"\b({variables})(\.|->)({members})\b", code[name])}
            self.assertEqual(users, {owner + ".c"}, struct)


if __name__ == "__main__":
    main()
