// Runs a test program that was built for wasm32-unknown-unknown: node .ci/wasm.mjs FILE
//
// That target has no output and no unwinding. A test that fails ends the program, and the stack
// trace names it.
import { readFileSync } from "node:fs";
import { basename } from "node:path";

Error.stackTraceLimit = 40;
const file = process.argv[2];
const { instance } = await WebAssembly.instantiate(readFileSync(file));
process.exitCode = instance.exports.main(0, 0);
console.log(`${basename(file)}: ${process.exitCode ? "failed" : "passed"}`);
