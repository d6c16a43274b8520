"use client";
import { useState, type FormEvent } from "react";
import { sendJson } from "@/components/ui/untyped-api";
import { useHydrated } from "@/components/ui/browser";
import { Button } from "@/components/ui/button";
import { Input, Labelled } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { withParams } from "@/components/ui/urls";
import { messageOf } from "@/lib/util/problem";

const FAILURES = new Map([
  ["not_allowed", "Your account may not use this Spoor. Ask whoever runs it to add you to its viewers or editors."],
  [
    "unverified_email",
    "Your provider has not verified your e-mail address. If it never does, Spoor needs the setting oidcTrustEmail.",
  ],
  ["login_expired", "That login took too long, or was begun in another browser. Try again."],
  ["provider_failed", "The login provider refused, or did not answer. Spoor's log has the reason."],
]);

interface LoginFormProps {
  next: string;
  /** The code of the failure that led back here. */
  failed?: string;
  password: boolean;
  oidc: boolean;
}

export function LoginForm({ next, failed, password, oidc }: LoginFormProps) {
  const [failure, setFailure] = useState(FAILURES.get(failed ?? ""));
  const [busy, setBusy] = useState(false);
  const ready = useHydrated() && !busy;
  // The server never sees a link's fragment, but the browser keeps it through the redirect to here.
  const target = (): string => next + (next.includes("#") ? "" : location.hash);

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    setBusy(true);
    try {
      await sendJson("POST", "/api/login", { password: new FormData(event.currentTarget).get("password") });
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
        {next !== "/" && <p className="text-muted">Your link opens right after.</p>}
      </div>
      {failure && <Notice tone="danger">{failure}</Notice>}
      {oidc && (
        <Button
          variant="primary"
          disabled={!ready}
          onClick={() => location.assign(withParams("/api/login/oidc", { next: target() }))}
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
