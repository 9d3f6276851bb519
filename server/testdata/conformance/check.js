// Usage: node check.js URL SCHEMA_FILE
// Audits a running server with the reference implementations, and exits with 1 on any fault.
import { readFileSync } from 'node:fs';
import { buildClientSchema, buildSchema, getIntrospectionQuery, lexicographicSortSchema, printSchema, validateSchema } from 'graphql';
import { auditServer } from 'graphql-http';

const [url, schemaFile] = process.argv.slice(2);
const faults = [];

const audits = await auditServer({ url });
for (const audit of audits.filter((a) => a.status !== 'ok')) {
  faults.push(`${audit.name}: ${audit.reason}`);
}

const response = await fetch(url, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query: getIntrospectionQuery() }),
});
const { data, errors } = await response.json();
if (errors) throw new Error(JSON.stringify(errors));
const served = buildClientSchema(data);
faults.push(...validateSchema(served).map(String));

const print = (schema) => printSchema(lexicographicSortSchema(schema));
if (print(served) !== print(buildSchema(readFileSync(schemaFile, 'utf8')))) {
  faults.push(`introspection and ${schemaFile} describe different schemas`);
}

console.log([`${audits.length} audits, ${faults.length} faults`, ...faults].join('\n'));
process.exitCode = faults.length > 0 || audits.length === 0 ? 1 : 0;
