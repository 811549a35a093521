// Prints what ktx-parse reads from a KTX2 file, as JSON.
import { readFileSync } from "node:fs";
import { read } from "ktx-parse";

const ktx = read(readFileSync(process.argv[2]));
console.log(JSON.stringify({
  format: ktx.vkFormat,
  size: [ktx.pixelWidth, ktx.pixelHeight, ktx.pixelDepth],
  faces: ktx.faceCount,
  supercompression: ktx.supercompressionScheme,
  levels: ktx.levels.map((level) => Array.from(level.levelData)),
}));
