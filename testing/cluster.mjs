// Requests that go straight to a test cluster, without Spoor.

export const ES_URL = process.env.SPOOR_TEST_ES_URL;

/**
 * Returns the response's JSON body. Any error status but 404 throws.
 * @param {string} method
 * @param {string} path
 * @param {object | string} [body] Text is sent as it is.
 */
export async function send(method, path, body, url = ES_URL) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  const response = await fetch(url + path, { method, body: text, headers: { "content-type": "application/json" } });
  const result = await response.json();
  if (!response.ok && response.status !== 404) throw new Error(`${method} ${path}: ${JSON.stringify(result)}`);
  return result;
}

/**
 * Indexes documents as a shipper would, and makes them searchable. Returns the bulk item of each.
 * @param {string} index
 * @param {(object | string)[]} documents Objects, or JSON text.
 * @returns {Promise<{ create: { error?: object } }[]>}
 */
export async function bulk(index, documents, url = ES_URL) {
  const lines = documents.map((item) => `{"create":{}}\n${typeof item === "string" ? item : JSON.stringify(item)}\n`);
  return (await send("POST", `/${index}/_bulk?refresh=true`, lines.join(""), url)).items;
}

/**
 * Indexes documents, and throws if the cluster rejects one.
 * @param {string} index
 * @param {(object | string)[]} documents
 * @param {object} [definition] Settings and mappings with which to create the index first.
 */
export async function load(index, documents, definition, url = ES_URL) {
  if (definition) await send("PUT", `/${index}`, definition, url);
  const rejected = (await bulk(index, documents, url)).find(({ create }) => create.error);
  if (rejected) throw new Error(JSON.stringify(rejected));
}

/** @param {{ name: string }[]} [items] */
const namesOf = (items = []) => items.map(({ name }) => name);

/** Deletes the indices whose names begin with `prefix`. @param {string} prefix */
export async function deleteIndices(prefix, url = ES_URL) {
  const { indices } = await send("GET", `/_resolve/index/${prefix}*?expand_wildcards=open,closed`, undefined, url);
  if (indices.length) await send("DELETE", `/${namesOf(indices).join()}`, undefined, url);
}

/** Deletes the indices and the index templates whose names begin with `prefix`. @param {string} prefix */
export async function deleteUnder(prefix) {
  await deleteIndices(prefix);
  const { index_templates: templates } = await send("GET", `/_index_template/${prefix}*`);
  for (const name of namesOf(templates)) await send("DELETE", `/_index_template/${name}`);
}
