// Times builds of this crate in turn on each file, and prints a Markdown table of their best passes.
//
//   node race.mjs MODULE.wasm... FILE...
//
// The last row has geometric means over the files that compress.
import { readFileSync } from "node:fs";
import { basename } from "node:path";

const MILLIS_PER_FILE = Number(process.env.MILLIS ?? 500);

const isModule = (path) => path.endsWith(".wasm");
const paths = process.argv.slice(2);
const [modulePaths, files] = [paths.filter(isModule), paths.filter((path) => !isModule(path))];
if (modulePaths.length === 0 || files.length === 0) {
  console.error("usage: node race.mjs MODULE.wasm... FILE...");
  process.exit(2);
}
const load = (path) => new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path))).exports;
const modules = modulePaths.map(load);

// For each module: the frame's size in % of `data`, and the MB/s of encoding and of decoding.
function race(data) {
  const runs = modules.map((module) => {
    const job = module.new_job(data.length);
    new Uint8Array(module.memory.buffer, module.plain(job)).set(data);
    return { module, job, len: module.encode(job), encode: Infinity, decode: Infinity };
  });
  const end = performance.now() + MILLIS_PER_FILE;
  do {
    for (const run of runs) {
      for (const way of ["encode", "decode"]) {
        const start = performance.now();
        run.module[way](run.job);
        run[way] = Math.min(run[way], performance.now() - start);
      }
    }
  } while (performance.now() < end);
  return runs.map(({ module, job, len, encode, decode }) => {
    if (!module.finish(job)) throw new Error("the input did not come back");
    return [(100 * len) / data.length, data.length / encode / 1000, data.length / decode / 1000];
  });
}

const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);
const show = ([size, encode, decode]) => `${size.toFixed(1)}% / ${encode.toFixed(0)} / ${decode.toFixed(0)}`;

printRow(["Size / encode / decode, MB/s", ...modulePaths.map((path) => basename(path))]);
printRow(["---", ...modules.map(() => "--:")]);
const rows = files.map((path) => {
  const row = race(readFileSync(path));
  printRow([basename(path), ...row.map(show)]);
  return row;
});
const counted = rows.filter(([[size]]) => size < 99);
const mean = (module, column) =>
  Math.exp(counted.reduce((sum, row) => sum + Math.log(row[module][column]), 0) / counted.length);
printRow(["Mean", ...modules.map((_, module) => show([0, 1, 2].map((column) => mean(module, column))))]);
