import { parseAsFloat, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { QueryBox } from "@/components/query/query-box";
import { Input, Segmented, Select } from "@/components/ui/form";
import { formatCount } from "@/components/ui/numbers";
import type { RequestList } from "@/lib/trace-search/list-requests";

const FILTERS = {
  q: parseAsString.withDefault(""),
  service: parseAsString,
  route: parseAsString,
  status: parseAsStringLiteral(["ok", "4xx", "5xx"]),
  minMs: parseAsFloat,
  maxMs: parseAsFloat,
  sort: parseAsStringLiteral(["newest", "slowest"]).withDefault("newest"),
};

const STATUSES = { any: "Any status", ok: "OK", "4xx": "4xx", "5xx": "5xx" };

export const useFilters = () => useQueryStates(FILTERS, { history: "push" });

function DurationInput({ name, label }: { name: "minMs" | "maxMs"; label: string }) {
  const [{ [name]: value }, setFilters] = useFilters();
  const commit = ({ value: text }: HTMLInputElement): void => {
    const ms = text === "" ? null : Math.max(0, Number(text));
    if (ms !== value) void setFilters({ [name]: ms });
  };
  return (
    <Input
      key={value}
      type="number"
      min={0}
      aria-label={label}
      placeholder={label}
      className="w-24 [appearance:textfield] max-sm:w-full [&::-webkit-inner-spin-button]:hidden"
      defaultValue={value ?? ""}
      onBlur={({ currentTarget }) => commit(currentTarget)}
      onKeyDown={({ key, currentTarget }) => key === "Enter" && commit(currentTarget)}
    />
  );
}

export function Filters({ list }: { list: RequestList | undefined }) {
  const [{ q, service, route, status }, setFilters] = useFilters();
  // The service and route in the URL stay among the options, even if the range has no requests for them.
  const services = new Set([...(list?.services ?? []), ...(service ? [service] : [])]);
  const routes = new Map(list?.routes.map((entry) => [entry.route, entry.requests]));
  if (route && !routes.has(route)) routes.set(route, 0);
  return (
    <div className="flex flex-wrap items-center gap-2">
      <div className="min-w-0 flex-1 basis-80">
        <QueryBox
          value={q}
          placeholder="Narrow by a query, such as user:42"
          onSubmit={(text) => setFilters({ q: text })}
        />
      </div>
      <Select
        aria-label="Service"
        className="w-40 max-sm:grow"
        value={service ?? ""}
        onChange={({ target }) => setFilters({ service: target.value || null, route: null })}
      >
        <option value="">Whole system</option>
        {[...services].map((name) => (
          <option key={name}>{name}</option>
        ))}
      </Select>
      <Select
        aria-label="Route"
        className="w-48 max-sm:grow"
        value={route ?? ""}
        onChange={({ target }) => setFilters({ route: target.value || null })}
      >
        <option value="">Any route</option>
        {[...routes].map(([name, requests]) => (
          <option key={name} value={name}>
            {name} ({formatCount(requests)})
          </option>
        ))}
      </Select>
      <Segmented
        label="Status"
        value={status ?? "any"}
        options={STATUSES}
        onChange={(next) => setFilters({ status: next === "any" ? null : next })}
      />
      <div className="flex gap-2 max-sm:flex-1 max-sm:basis-36">
        <DurationInput name="minMs" label="Min ms" />
        <DurationInput name="maxMs" label="Max ms" />
      </div>
    </div>
  );
}
