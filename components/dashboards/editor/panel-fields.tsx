"use client";
import { useId } from "react";
import { QueryField } from "@/components/query/query-field";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { InputField, SelectField } from "@/components/ui/fields";
import { DISPLAYS, isAdditive, METRICS, needsField, PANEL_OPTIONS } from "@/lib/dashboards/model";
import type { Panel } from "@/lib/dashboards/schema";
import { useDebounced } from "@/components/ui/use-debounced";
import { PanelBody } from "../panels/panel-body";
import { METRIC_LABELS, newPanel, PANEL_TYPE_INFO, suggestedTitle } from "../panels/panel-types";

const WIDTH_LABELS = ["A quarter", "Half", "Three quarters", "Full"];
const DISPLAY_LABELS = { bar: "Bars", pie: "Pie", table: "Table" };

export const withTitle = (panel: Panel): Panel => ({
  ...panel,
  title: panel.title.trim() || suggestedTitle(panel).slice(0, 120),
});

interface FieldInputProps {
  label: string;
  value: string | undefined;
  required: boolean;
  /** Suggest only number fields. Any name can still be typed, since text that holds numbers can be measured too. */
  numeric?: boolean;
  onChange(name: string | undefined): void;
}

function FieldInput({ label, value = "", required, numeric, onChange }: FieldInputProps) {
  const list = useId();
  const fields = useApi("/api/fields", {}).data?.fields ?? [];
  const suggested = fields.filter(
    ({ name, type }) => name !== "time" && (numeric ? type === "number" : type !== "text"),
  );
  return (
    <>
      <InputField
        label={label}
        list={list}
        required={required}
        placeholder={required ? "" : "Nothing"}
        value={value}
        onChange={(name) => onChange(name || undefined)}
      />
      <datalist id={list}>
        {suggested.map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </>
  );
}

interface PanelFieldsProps {
  panel: Panel;
  /** The dashboard's filter, for the preview. */
  filter?: string;
  onChange(panel: Panel): void;
}

/** The controls of the panel editor, with a preview below them. */
export function PanelFields({ panel, filter = "", onChange }: PanelFieldsProps) {
  const { type, metric, by, display } = panel;
  const previewed = useDebounced(panel);
  const change = (changes: Partial<Panel>): void => onChange({ ...panel, ...changes });
  const options = PANEL_OPTIONS[type];

  function setMetric(next: Panel["metric"]): void {
    const keepsField = metric !== "count" && (metric === "distinct") === (next === "distinct");
    const field = next === "count" ? undefined : keepsField ? panel.field : next === "distinct" ? "user" : "durationMs";
    change({ metric: next, field, display: display === "pie" && !isAdditive(next) ? "bar" : display });
  }

  return (
    <>
      <div className="grid grid-cols-2 gap-3 sm:grid-cols-4">
        <InputField
          label="Title"
          className="col-span-2 sm:col-span-3"
          maxLength={120}
          placeholder={suggestedTitle(panel)}
          value={panel.title}
          onChange={(title) => change({ title })}
        />
        <SelectField
          label="Width"
          className="max-sm:hidden"
          value={panel.width}
          options={[1, 2, 3, 4]}
          labelOf={(width) => WIDTH_LABELS[width - 1]}
          onChange={(width) => change({ width })}
        />
        <div role="group" aria-label="Type" className="col-span-full flex flex-wrap gap-1.5">
          {Object.entries(PANEL_TYPE_INFO).map(([option, { label, icon }]) => (
            <Button
              key={option}
              icon={icon}
              aria-pressed={option === type}
              onClick={() => option !== type && onChange(newPanel(option as Panel["type"], panel.query, panel.title))}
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
        {options.metric && (
          <SelectField
            label="Metric"
            value={metric}
            options={METRICS}
            labelOf={(option) => METRIC_LABELS[option]}
            onChange={setMetric}
          />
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
        {options.by && (
          <FieldInput
            label="Split by"
            required={options.by === "required"}
            value={by}
            onChange={(by) => change({ by })}
          />
        )}
        {(options.size || (options.by && by)) && (
          <InputField
            key={type}
            required
            label="How many"
            type="number"
            min={1}
            max={50}
            defaultValue={panel.size}
            onChange={(text) => change({ size: Number(text) || 1 })}
          />
        )}
        {options.display && (
          <SelectField
            label="Show as"
            value={display}
            options={DISPLAYS}
            labelOf={(option) => DISPLAY_LABELS[option]}
            disabledOption={isAdditive(metric) ? undefined : "pie"}
            onChange={(display) => change({ display })}
          />
        )}
      </div>
      {/* The preview is inert, because following one of its links would lose the unsaved panel. */}
      <div inert data-preview className="h-64 overflow-hidden rounded-lg border pt-2">
        <PanelBody panel={previewed} filter={filter} />
      </div>
    </>
  );
}
