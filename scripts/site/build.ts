import { writeFileSync } from "node:fs";
import { enforceBudget } from "./budget.ts";
import { pkg } from "./config.ts";
import { buildEngine } from "./engine.ts";
import { notices } from "./notices.ts";
import { buildPage } from "./page.ts";

buildEngine();
const licences = notices();
writeFileSync(`${pkg}/NOTICES.txt`, licences);
enforceBudget(buildPage(licences));
