"use client";
import { QueryBox } from "./query-box";

export function QueryField({
  value,
  placeholder,
  onChange,
}: {
  value: string;
  placeholder: string;
  onChange(query: string): void;
}) {
  return (
    <div className="col-span-full flex flex-col gap-1">
      <span aria-hidden className="text-xs font-medium text-muted">
        Query
      </span>
      <QueryBox value={value} placeholder={placeholder} onChange={onChange} onSubmit={onChange} />
    </div>
  );
}
