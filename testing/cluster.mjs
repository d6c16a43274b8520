export const ES_URL = process.env.SPOOR_TEST_ES_URL;

/** A request straight to a server. `body` is an object, or text to send as it is. */
export async function send(method, path, body, url = ES_URL) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  const response = await fetch(url + path, { method, body: text, headers: { "content-type": "application/json" } });
  const answer = await response.json();
  if (!response.ok && response.status !== 404) throw new Error(`${method} ${path}: ${JSON.stringify(answer)}`);
  return answer;
}

/** Indexes documents, as objects or JSON text, the way a shipper would. */
export async function load(index, documents, definition, url = ES_URL) {
  if (definition) await send("PUT", `/${index}`, definition, url);
  const lines = documents.map((item) => `{"create":{}}\n${typeof item === "string" ? item : JSON.stringify(item)}\n`);
  const { items } = await send("POST", `/${index}/_bulk?refresh=true`, lines.join(""), url);
  const refused = items.find(({ create }) => create.error);
  if (refused) throw new Error(JSON.stringify(refused));
}

/** Deletes the indices and templates whose names begin so. */
export async function deleteUnder(stem) {
  const { indices } = await send("GET", `/_resolve/index/${stem}*?expand_wildcards=open,closed`);
  if (indices.length) await send("DELETE", `/${indices.map(({ name }) => name).join()}`);
  const { index_templates: templates = [] } = await send("GET", `/_index_template/${stem}*`);
  for (const { name } of templates) await send("DELETE", `/_index_template/${name}`);
}
