// Lints the Python files named as arguments with Ruff, and checks their formatting. QGIS 3.22 may come with Python 3.9.
import { readFileSync } from "node:fs";
import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";

const ruff = new Workspace({ "line-length": 120, "target-version": "py39", lint: { select: ["E", "F", "W", "I", "B", "UP", "ANN"] } }, PositionEncoding.Utf16);
for (const file of process.argv.slice(2)) {
  const text = readFileSync(file, "utf8");
  const faults = ruff.check(text).map((d) => `${file}:${d.start_location.row}: ${d.code} ${d.message}`);
  if (ruff.format(text) !== text) faults.push(`${file}: ruff format would change it`);
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
}
