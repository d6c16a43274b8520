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

function classOf({ variant = "plain", small }: StyleProps, className?: string): string {
  return clsx(BASE, VARIANTS[variant], small ? "h-6 px-2 text-xs" : "h-8 px-2.5 text-sm", className);
}

interface ContentProps {
  icon?: LucideIcon;
  /** On a phone only the icon shows, so that a row of buttons stays one row. */
  terse?: boolean;
  children?: ReactNode;
}

function ButtonContent({ icon: Icon, terse, children }: ContentProps) {
  return (
    <>
      {Icon && <Icon size={14} aria-hidden />}
      {terse ? <span className="max-md:sr-only">{children}</span> : children}
    </>
  );
}

export function Button({
  variant,
  small,
  icon,
  terse,
  className,
  children,
  ...props
}: StyleProps & ContentProps & ComponentProps<"button">) {
  return (
    <button type="button" className={classOf({ variant, small }, className)} {...props}>
      <ButtonContent icon={icon} terse={terse}>
        {children}
      </ButtonContent>
    </button>
  );
}

export function LinkButton({
  variant,
  small,
  icon,
  terse,
  className,
  children,
  ...props
}: StyleProps & ContentProps & ComponentProps<typeof Link>) {
  return (
    <Link className={classOf({ variant, small }, className)} {...props}>
      <ButtonContent icon={icon} terse={terse}>
        {children}
      </ButtonContent>
    </Link>
  );
}

type IconButtonProps = StyleProps & ComponentProps<"button"> & { icon: LucideIcon; label: string };

export function IconButton({ variant = "ghost", small, icon: Icon, label, className, ...props }: IconButtonProps) {
  const look = clsx(BASE, VARIANTS[variant], small ? "size-6" : "size-8", className);
  return (
    <button type="button" aria-label={label} title={label} className={look} {...props}>
      <Icon size={small ? 13 : 15} aria-hidden />
    </button>
  );
}
