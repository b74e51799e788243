// Usage: node validate_gltf.cjs VALIDATOR_FOLDER FILE. Prints the validator's report as JSON.
const fs = require("node:fs/promises");
const path = require("node:path");

const [validatorFolder, file] = process.argv.slice(2);
const read = async (name) => new Uint8Array(await fs.readFile(name));

async function main() {
  const report = await require(validatorFolder).validateBytes(await read(file), {
    uri: path.basename(file),
    maxIssues: 0, // no limit, so that hints cannot crowd out an error
    writeTimestamp: false,
    externalResourceFunction: (uri) => read(path.join(path.dirname(file), decodeURIComponent(uri))),
  });
  console.log(JSON.stringify(report));
}

main().catch((error) => {
  console.error(String(error));
  process.exitCode = 1;
});
