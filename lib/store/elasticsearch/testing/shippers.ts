// Loads log files into a test cluster as the documents that Filebeat and Logstash would make of them.
import { bulk, load } from "@/testing/cluster.mjs";
import { eventsOf } from "../../testing/stores";

export const FILEBEAT_MAPPINGS = {
  dynamic_templates: [{ strings: { match_mapping_type: "string", mapping: { type: "keyword", ignore_above: 1024 } } }],
  properties: { "@timestamp": { type: "date" }, message: { type: "text" } },
};

/** Each event's text, with the fields that a shipper adds. Its `@timestamp` is when it sends, every two seconds. */
function recordsOf(file, text) {
  return eventsOf(file, text, { redactor: undefined }).map(({ raw, time, position }) => ({
    raw,
    envelope: {
      "@timestamp": new Date(time + 2000 - (time % 2000)).toISOString(),
      log: { file: { path: `/var/log/${file}` }, offset: position },
    },
  }));
}

const unparsed = ({ raw, envelope }) => ({ ...envelope, message: raw });

/** Loads every event unparsed, in `message`, into one index, as plain Filebeat does. */
export async function shipRaw(prefix, files) {
  const documents = Object.entries(files).flatMap(([file, text]) => recordsOf(file, text).map(unparsed));
  await load(`${prefix}-filebeat-8.19.0-2026.03.04`, documents, {
    settings: { number_of_shards: 2 },
    mappings: FILEBEAT_MAPPINGS,
  });
}

/**
 * Loads each project into a dynamically mapped index of its own, with JSON lines decoded, as Logstash does.
 * A document that the mapping rejects is sent again unparsed.
 */
export async function shipDecoded(prefix, files) {
  for (const [file, text] of Object.entries(files)) {
    const index = `${prefix}-${file.split(".")[0]}-2026.03.04`;
    const records = recordsOf(file, text);
    const decoded = (record) =>
      record.raw.startsWith("{")
        ? `${JSON.stringify(record.envelope).slice(0, -1)},${record.raw.slice(1)}`
        : unparsed(record);
    const items = await bulk(index, records.map(decoded));
    const rejected = records.filter((_, i) => items[i].create.error);
    if (rejected.length) await load(index, rejected.map(unparsed));
  }
}
