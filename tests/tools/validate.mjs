// Checks a JSON file against a JSON Schema with Ajv, and prints "valid" or the faults.
import { readFileSync } from "node:fs";
import Ajv from "ajv";

const [schema, data] = process.argv.slice(2).map((path) => JSON.parse(readFileSync(path, "utf8")));
const ajv = new Ajv({ allowUnionTypes: true });
console.log(ajv.validate(schema, data) ? "valid" : ajv.errorsText());
