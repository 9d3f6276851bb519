// Fetches the files of libraries.json from npm into a folder, by default the one that the binary embeds.
// A file whose digest differs from the pinned one is refused.
import {execFileSync} from "node:child_process";
import {createHash} from "node:crypto";
import {existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync} from "node:fs";
import {tmpdir} from "node:os";
import {dirname, join} from "node:path";
import {fileURLToPath} from "node:url";

const here = dirname(fileURLToPath(import.meta.url));
const target = process.argv[2] ?? join(here, "libraries");
/** @type {Record<string, Record<string, string>>} The digest of each file, by package@version. */
const pinned = JSON.parse(readFileSync(join(here, "libraries.json"), "utf8"));

/** @param {Buffer} content */
const digest = content => "sha384-" + createHash("sha384").update(content).digest("base64");

/** @param {string} release @param {Record<string, string>} files */
function fetchRelease(release, files) {
  const scratch = mkdtempSync(join(tmpdir(), "pgsiting-npm-"));
  try {
    execFileSync("npm", ["pack", release, "--prefer-offline", "--ignore-scripts", "--loglevel=error"], {cwd: scratch, stdio: ["ignore", "ignore", "inherit"]});
    execFileSync("tar", ["-xzf", readdirSync(scratch)[0], ...Object.keys(files).map(file => `package/${file}`)], {cwd: scratch});
    for (const [file, expected] of Object.entries(files)) {
      const content = readFileSync(join(scratch, "package", file));
      if (digest(content) !== expected) {
        throw new Error(`${release}/${file} has the digest ${digest(content)}, not the one in libraries.json; if you changed the version, write that one there`);
      }
      mkdirSync(dirname(join(target, release, file)), {recursive: true});
      writeFileSync(join(target, release, file), content);
    }
  } finally {
    rmSync(scratch, {recursive: true});
  }
}

mkdirSync(target, {recursive: true});
for (const name of readdirSync(target).filter(entry => entry.includes("@") && !pinned[entry])) {
  rmSync(join(target, name), {recursive: true});
}
for (const [release, files] of Object.entries(pinned)) {
  const present = Object.entries(files).every(([file, expected]) => {
    const path = join(target, release, file);
    return existsSync(path) && digest(readFileSync(path)) === expected;
  });
  if (!present) fetchRelease(release, files);
}
