import { QueryBox } from "./query-box";

interface QueryFieldProps {
  value: string;
  placeholder: string;
  onChange(query: string): void;
}

/** A query box with a label, for a form. */
export function QueryField({ value, placeholder, onChange }: QueryFieldProps) {
  return (
    <div className="col-span-full flex flex-col gap-1">
      <span aria-hidden className="text-xs font-medium text-muted">
        Query
      </span>
      <QueryBox value={value} placeholder={placeholder} onChange={onChange} onSubmit={onChange} />
    </div>
  );
}
