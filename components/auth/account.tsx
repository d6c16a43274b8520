"use client";
import { LogOut } from "lucide-react";
import { sendJson } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { Badge } from "@/components/ui/badges";
import { notify } from "@/components/ui/toast";
import type { Principal } from "@/lib/auth/roles";
import { messageOf } from "@/lib/util/problem";

function logOut(): void {
  sendJson("POST", "/api/logout").then(
    () => location.assign("/login"),
    (error) => notify(messageOf(error), true),
  );
}

export function Account({ principal: { name, role, session } }: { principal: Principal }) {
  return (
    <>
      {role === "viewer" && <Badge title={`${name} may read, but not change anything`}>Read only</Badge>}
      {session && <IconButton icon={LogOut} label={`Log out (${name})`} onClick={logOut} />}
    </>
  );
}
