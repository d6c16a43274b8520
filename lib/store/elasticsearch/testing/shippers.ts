// Documents as Filebeat and Logstash would make them of log files.
import { eventsOf } from "../../testing/stores";
import { load, send } from "./requests";

export const FILEBEAT_MAPPINGS = {
  dynamic_templates: [{ strings: { match_mapping_type: "string", mapping: { type: "keyword", ignore_above: 1024 } } }],
  properties: { "@timestamp": { type: "date" }, message: { type: "text" } },
};

/** Each record of a file with the shipper's own fields. A shipper sends what it has every two seconds. */
function recordsOf(file, text) {
  return eventsOf(file, text, { redactor: undefined }).map(({ raw, time, position }) => ({
    raw,
    envelope: {
      "@timestamp": new Date(time + 2000 - (time % 2000)).toISOString(),
      log: { file: { path: `/var/log/${file}` }, offset: position },
    },
  }));
}

/** All lines unparsed, in one index. */
export async function shipRaw(prefix, files) {
  const documents = Object.entries(files).flatMap(([file, text]) =>
    recordsOf(file, text).map(({ raw, envelope }) => ({ ...envelope, message: raw })),
  );
  await load(`${prefix}-filebeat-8.19.0-2026.03.04`, documents, {
    settings: { number_of_shards: 2 },
    mappings: FILEBEAT_MAPPINGS,
  });
}

/** An index for each project, dynamically mapped, with JSON lines decoded. What the mapping refuses goes in unparsed. */
export async function shipDecoded(prefix, files) {
  for (const [file, text] of Object.entries(files)) {
    const index = `${prefix}-${file.split(".")[0]}-2026.03.04`;
    const records = recordsOf(file, text);
    const unparsed = ({ raw, envelope }) => ({ ...envelope, message: raw });
    const decoded = (record) =>
      record.raw.startsWith("{")
        ? `${JSON.stringify(record.envelope).slice(0, -1)},${record.raw.slice(1)}`
        : JSON.stringify(unparsed(record));
    const { items } = await send(
      "POST",
      `/${index}/_bulk?refresh=true`,
      records.map((record) => `{"create":{}}\n${decoded(record)}\n`).join(""),
    );
    const refused = records.filter((_, i) => items[i].create.error);
    if (refused.length) await load(index, refused.map(unparsed));
  }
}
