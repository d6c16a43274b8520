import { createContext, useContext } from "react";
import type { Principal } from "@/lib/auth/roles";

export interface Session {
  /** Absent on the pages that need no login. */
  principal?: Principal;
  demo: boolean;
}

export const SessionContext = createContext<Session>({ demo: false });

/** Whether to show the controls that change things. The server checks the role again itself. */
export const useCanEdit = (): boolean => useContext(SessionContext).principal?.role === "editor";
