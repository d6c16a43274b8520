"use client";
import { useState, type FormEvent } from "react";
import { apiUrl, sendJson } from "@/components/ui/api";
import { useHydrated } from "@/components/ui/browser";
import { Button } from "@/components/ui/button";
import { Input, Labelled } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { messageOf } from "@/lib/util/problem";

const FAILURES = new Map([
  ["not_allowed", "Your account may not use this Spoor. Ask whoever runs it to add you to its viewers or editors."],
  [
    "unverified_email",
    "Your provider has not verified your e-mail address. If it never does, Spoor needs the setting oidcTrustEmail.",
  ],
  ["login_expired", "That login took too long, or was begun in another browser. Try again."],
  ["provider_failed", "The login provider refused the login, or could not be reached. Spoor's log has the reason."],
]);

interface LoginFormProps {
  next: string;
  /** The error code of an OIDC login that failed. */
  failed?: string;
  password: boolean;
  oidc: boolean;
}

export function LoginForm({ next, failed, password, oidc }: LoginFormProps) {
  const [failure, setFailure] = useState(FAILURES.get(failed ?? ""));
  const [busy, setBusy] = useState(false);
  const ready = useHydrated() && !busy;
  // The server never sees a link's fragment, but the browser keeps it across the redirect to this page.
  const target = (): string => next + (next.includes("#") ? "" : location.hash);

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    setBusy(true);
    const entered = new FormData(event.currentTarget).get("password");
    try {
      await sendJson("POST", "/api/login", { body: { password: entered } });
      location.replace(target());
    } catch (error) {
      setFailure(messageOf(error));
      setBusy(false);
    }
  }

  return (
    <div className="mx-auto mt-[14dvh] flex w-[min(22rem,calc(100%-24px))] flex-col gap-4 rounded-lg border bg-surface p-6">
      <div>
        <h1 className="text-base font-semibold tracking-tight">Log in to Spoor</h1>
        {next !== "/" && <p className="text-muted">Your link will open after you log in.</p>}
      </div>
      {failure && <Notice tone="danger">{failure}</Notice>}
      {oidc && (
        <Button
          variant="primary"
          disabled={!ready}
          onClick={() => location.assign(apiUrl("/api/login/oidc", { next: target() }))}
        >
          Continue with single sign-on
        </Button>
      )}
      {password && (
        <form method="post" onSubmit={submit} className="flex flex-col gap-3">
          <Labelled label="Password">
            <Input name="password" type="password" autoComplete="current-password" required autoFocus={!oidc} />
          </Labelled>
          <Button type="submit" variant={oidc ? "plain" : "primary"} disabled={!ready}>
            Log in
          </Button>
        </form>
      )}
      {!password && !oidc && (
        <Notice tone="warn">
          People log in to this Spoor at its proxy. Either this request did not come through the proxy, or your account
          is not among the viewers and editors.
        </Notice>
      )}
    </div>
  );
}
