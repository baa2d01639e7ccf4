// node ruff.mjs PACKAGE FILE...
// Checks Python and its formatting with ruff's WebAssembly build, which has no command of its own.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";

const [folder, ...files] = process.argv.slice(2);
const { Workspace, PositionEncoding } = createRequire(import.meta.url)(resolve(folder));
const ruff = new Workspace({ "line-length": 120, lint: { select: ["ANN", "B", "E", "F", "I", "RUF", "UP"] } }, PositionEncoding.Utf8);

for (const file of files) {
    const text = readFileSync(file, "utf8");
    const faults = ruff.check(text).map((fault) => `${file}:${fault.start_location.row}: ${fault.code} ${fault.message}`);
    if (ruff.format(text) !== text) faults.push(`${file}: not as "ruff format --line-length 120" has it`);
    for (const fault of faults) console.error(fault);
    if (faults.length > 0) process.exitCode = 1;
}
