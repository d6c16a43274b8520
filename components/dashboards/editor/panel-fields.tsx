"use client";
import { useId } from "react";
import { QueryField } from "@/components/query/query-field";
import { useApi } from "@/components/ui/untyped-api";
import { Button } from "@/components/ui/button";
import { Input, Labelled, Select } from "@/components/ui/form";
import {
  isAdditive,
  DISPLAYS,
  hasMetric,
  METRICS,
  needsField,
  type MetricName,
  type Panel,
  type PanelType,
} from "@/lib/dashboards/model";
import { useDebounced } from "@/components/ui/use-debounced";
import type { FieldEntry } from "@/lib/search/counts/fields";
import { PanelBody } from "../panels/panel-body";
import { METRIC_LABELS, newPanel, PANEL_KINDS, suggestedTitle } from "../panels/panel-types";

const WIDTHS = ["A quarter", "Half", "Three quarters", "Full"];
const DISPLAY_LABELS = { bar: "Bars", pie: "Pie", table: "Table" };

export const withTitle = (panel: Panel): Panel => ({
  ...panel,
  title: panel.title.trim() || suggestedTitle(panel).slice(0, 120),
});

interface FieldInputProps {
  label: string;
  value: string | undefined;
  required: boolean;
  /** Offer numbers first. Text that holds numbers can be measured too. */
  numeric?: boolean;
  onChange(name: string | undefined): void;
}

function FieldInput({ label, value = "", required, numeric, onChange }: FieldInputProps) {
  const list = useId();
  const fields = useApi<{ fields: FieldEntry[] }>("/api/fields").data?.fields ?? [];
  const offered = fields.filter(({ name, type }) => name !== "time" && (numeric ? type === "number" : type !== "text"));
  return (
    <Labelled label={label}>
      <Input
        list={list}
        required={required}
        placeholder={required ? "" : "Nothing"}
        value={value}
        onChange={({ target }) => onChange(target.value || undefined)}
      />
      <datalist id={list}>
        {offered.map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </Labelled>
  );
}

interface PanelFieldsProps {
  panel: Panel;
  /** The dashboard's filter, for the preview. */
  filter?: string;
  onChange(panel: Panel): void;
}

/** The controls that make a panel, over a preview of it. */
export function PanelFields({ panel, filter = "", onChange }: PanelFieldsProps) {
  const { type, metric, by, display } = panel;
  const previewed = useDebounced(panel);
  const change = (changes: Partial<Panel>): void => onChange({ ...panel, ...changes });
  const splits = type === "series" || type === "top";

  function measure(next: MetricName): void {
    const keepsField = metric !== "count" && (metric === "distinct") === (next === "distinct");
    const field = next === "count" ? undefined : keepsField ? panel.field : next === "distinct" ? "user" : "durationMs";
    change({ metric: next, field, display: display === "pie" && !isAdditive(next) ? "bar" : display });
  }

  return (
    <>
      <div className="grid grid-cols-2 gap-3 sm:grid-cols-4">
        <Labelled label="Title" className="col-span-2 sm:col-span-3">
          <Input
            maxLength={120}
            placeholder={suggestedTitle(panel)}
            value={panel.title}
            onChange={({ target }) => change({ title: target.value })}
          />
        </Labelled>
        <Labelled label="Width" className="max-sm:hidden">
          <Select value={panel.width} onChange={({ target }) => change({ width: Number(target.value) })}>
            {WIDTHS.map((label, index) => (
              <option key={label} value={index + 1}>
                {label}
              </option>
            ))}
          </Select>
        </Labelled>
        <div role="group" aria-label="Type" className="col-span-full flex flex-wrap gap-1.5">
          {Object.entries(PANEL_KINDS).map(([option, { label, icon }]) => (
            <Button
              key={option}
              icon={icon}
              aria-pressed={option === type}
              onClick={() => option !== type && onChange(newPanel(option as PanelType, panel.query, panel.title))}
            >
              {label}
            </Button>
          ))}
        </div>
        <QueryField
          value={panel.query}
          placeholder="All events; or service:checkout and status >= 500"
          onChange={(query) => change({ query })}
        />
      </div>
      <div className="grid grid-cols-2 gap-3 empty:hidden sm:grid-cols-5">
        {hasMetric(type) && (
          <Labelled label="Measure">
            <Select value={metric} onChange={({ target }) => measure(target.value as MetricName)}>
              {METRICS.map((option) => (
                <option key={option} value={option}>
                  {METRIC_LABELS[option]}
                </option>
              ))}
            </Select>
          </Labelled>
        )}
        {needsField(panel) && (
          <FieldInput
            required
            label="Of field"
            numeric={metric !== "distinct"}
            value={panel.field}
            onChange={(field) => change({ field })}
          />
        )}
        {splits && (
          <FieldInput label="Split by" required={type === "top"} value={by} onChange={(name) => change({ by: name })} />
        )}
        {((splits && by) || type === "logs" || type === "errors") && (
          <Labelled label="How many">
            <Input
              key={type}
              required
              type="number"
              min={1}
              max={50}
              defaultValue={panel.size}
              onChange={({ target }) => change({ size: target.valueAsNumber || 1 })}
            />
          </Labelled>
        )}
        {type === "top" && (
          <Labelled label="Show as">
            <Select value={display} onChange={({ target }) => change({ display: target.value as Panel["display"] })}>
              {DISPLAYS.map((option) => (
                <option key={option} value={option} disabled={option === "pie" && !isAdditive(metric)}>
                  {DISPLAY_LABELS[option]}
                </option>
              ))}
            </Select>
          </Labelled>
        )}
      </div>
      {/* Inert, since its links would leave the form unsaved. */}
      <div inert data-preview className="h-64 overflow-hidden rounded-lg border pt-2">
        <PanelBody panel={previewed} filter={filter} />
      </div>
    </>
  );
}
