// Runs a test program built for wasm32-unknown-unknown. That target has no arguments and no output:
// every test runs, and one that fails ends in a trap whose stack trace names it.
import { readFileSync } from "node:fs";

const [path, ...rest] = process.argv.slice(2);
if (rest.length > 0) throw new Error(`a WebAssembly test takes no arguments, but got ${rest}`);
Error.stackTraceLimit = 40;
const { instance } = await WebAssembly.instantiate(readFileSync(path));
process.exitCode = instance.exports.main(0, 0);
console.log(`test result: ${process.exitCode === 0 ? "ok" : "FAILED"}`);
