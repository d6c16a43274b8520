// Labelled controls whose `onChange` gets the new value in place of the event.
import type { ComponentProps } from "react";
import { Input, Labelled, Select } from "./form";

type LabelProps = Omit<ComponentProps<typeof Labelled>, "children">;
type InputFieldProps = LabelProps & Omit<ComponentProps<"input">, "onChange"> & { onChange(text: string): void };

export function InputField({ label, hint, className, onChange, ...input }: InputFieldProps) {
  return (
    <Labelled label={label} hint={hint} className={className}>
      <Input {...input} onChange={({ target }) => onChange(target.value)} />
    </Labelled>
  );
}

interface SelectFieldProps<T> extends LabelProps {
  value: T;
  options: readonly T[];
  labelOf?(option: T): string | undefined;
  /** An option that is shown but cannot be chosen. */
  disabledOption?: T;
  onChange(option: T): void;
}

export function SelectField<T extends string | number>(props: SelectFieldProps<T>) {
  const { value, options, labelOf, disabledOption, onChange, ...label } = props;
  return (
    <Labelled {...label}>
      <Select value={value} onChange={({ target }) => onChange(options[target.selectedIndex]!)}>
        {options.map((option) => (
          <option key={option} value={option} disabled={option === disabledOption}>
            {labelOf?.(option) ?? option}
          </option>
        ))}
      </Select>
    </Labelled>
  );
}
