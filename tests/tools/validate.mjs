// Checks JSON files against a JSON Schema with Ajv, and prints a line for each: "valid" or the faults.
import { readFileSync } from "node:fs";
import Ajv from "ajv";

const [schema, ...files] = process.argv.slice(2).map((path) => JSON.parse(readFileSync(path, "utf8")));
const ajv = new Ajv({ allowUnionTypes: true });
for (const data of files) console.log(ajv.validate(schema, data) ? "valid" : ajv.errorsText());
