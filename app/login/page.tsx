import type { Metadata } from "next";
import { redirect } from "next/navigation";
import { LoginForm } from "@/components/auth/login-form";
import { safeNextPath } from "@/lib/auth/login/next-path";
import { hasRole } from "@/lib/auth/roles";
import { principalOfPage } from "@/lib/server/page";
import { getRuntime } from "@/lib/server/runtime";

export const metadata: Metadata = { title: "Log in" };

type LoginPageProps = { searchParams: Promise<Record<string, string | string[]>> };

export default async function LoginPage({ searchParams }: LoginPageProps) {
  const { next, failed } = await searchParams;
  const target = safeNextPath(next?.toString());
  if (hasRole(await principalOfPage(), "viewer")) redirect(target);
  const { checkPassword, oidc } = getRuntime().access;
  return <LoginForm next={target} failed={failed?.toString()} password={Boolean(checkPassword)} oidc={Boolean(oidc)} />;
}
