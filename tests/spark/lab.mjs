// Prints the skew lab's comparison for the fleet example with some fields replaced: node lab.mjs '{"cores": 2}'
import { readFileSync } from "node:fs";
import { InternalTools, initSync } from "../../www/pkg/joinscope.js";

initSync({ module: readFileSync(new URL("../../www/pkg/joinscope_bg.wasm", import.meta.url)) });
const tools = new InternalTools();
console.log(JSON.stringify(tools.compare({ ...tools.fleet(), ...JSON.parse(process.argv[2]) }, () => {})));
