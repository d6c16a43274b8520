import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Link } from "./link";

const VARIANTS = {
  plain:
    "border border-line-strong bg-surface text-ink hover:bg-raised aria-pressed:border-accent aria-pressed:text-accent",
  primary: "bg-accent text-on-accent hover:opacity-90",
  ghost: "text-muted hover:bg-raised hover:text-ink aria-pressed:bg-accent/10 aria-pressed:text-accent",
  danger: "border border-line-strong bg-surface text-danger hover:bg-danger/10",
};

interface StyleProps {
  variant?: keyof typeof VARIANTS;
  small?: boolean;
}

const BASE =
  "inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md font-medium whitespace-nowrap transition-colors disabled:opacity-50";

interface ButtonProps extends StyleProps {
  icon?: LucideIcon;
  /** On a phone only the icon shows, so that a row of buttons stays one row. */
  terse?: boolean;
  className?: string;
  children?: ReactNode;
}

/** Turns the props of a button's look into `className` and `children`, and passes the others on. */
function styled<Props extends ButtonProps>(props: Props) {
  const { variant = "plain", small, icon: Icon, terse, className, children, ...others } = props;
  return {
    ...others,
    className: clsx(BASE, VARIANTS[variant], small ? "h-6 px-2 text-xs" : "h-8 px-2.5 text-sm", className),
    children: (
      <>
        {Icon && <Icon size={14} aria-hidden />}
        {terse ? <span className="max-md:sr-only">{children}</span> : children}
      </>
    ),
  };
}

export const Button = (props: ButtonProps & ComponentProps<"button">) => <button type="button" {...styled(props)} />;
export const LinkButton = (props: ButtonProps & ComponentProps<typeof Link>) => <Link {...styled(props)} />;

type IconButtonProps = StyleProps & ComponentProps<"button"> & { icon: LucideIcon; label: string };

export function IconButton({ variant = "ghost", small, icon: Icon, label, className, ...props }: IconButtonProps) {
  const look = clsx(BASE, VARIANTS[variant], small ? "size-6" : "size-8", className);
  return (
    <button type="button" aria-label={label} title={label} className={look} {...props}>
      <Icon size={small ? 13 : 15} aria-hidden />
    </button>
  );
}
