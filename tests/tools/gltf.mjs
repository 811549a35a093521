// Prints what the Khronos validator finds in a glTF file, as JSON.
import { readFileSync } from "node:fs";
import validator from "gltf-validator";

const { issues, info } = await validator.validateBytes(new Uint8Array(readFileSync(process.argv[2])));
console.log(JSON.stringify({ faults: issues.messages.filter((message) => message.severity < 2), ...info }));
