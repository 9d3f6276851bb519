"""The plugin's source keeps to what Qt 6 has too."""

from __future__ import annotations

import ast
import enum
import importlib
import unittest

from harness import PLUGINS


class Qt6(unittest.TestCase):
    def test_names_exist_and_enums_are_scoped(self) -> None:
        checked = 0
        for path in (PLUGINS / "pgsiting").glob("*.py"):
            text = path.read_text()
            self.assertNotRegex(text, r"PyQt5|exec_\b|QVariant|QRegExp\b", path.name)
            nodes = list(ast.walk(ast.parse(text, feature_version=(3, 9))))
            classes = {
                name.name: getattr(importlib.import_module(node.module), name.name)
                for node in nodes
                if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("qgis.")
                for name in node.names
            }
            for node in nodes:
                if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in classes:
                    checked += 1
                    member = getattr(classes[node.value.id], node.attr)
                    self.assertNotIsInstance(
                        member, (int, enum.Enum), f"{path.name}: {ast.unparse(node)} lacks its scope"
                    )
        self.assertGreater(checked, 30)
