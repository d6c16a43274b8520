import { z } from "zod";
import { principalSchema } from "@/lib/auth/roles";
import { logIn, requireLoginMethod } from "@/lib/server/api/login";
import { route } from "@/lib/server/api/route";

export const POST = route(
  {
    summary: "Log in with a password",
    need: "anyone",
    body: z.object({ password: z.string().max(1000) }),
    response: z.object({ principal: principalSchema }),
  },
  async ({ body, request, runtime }) => {
    const check = requireLoginMethod(runtime.access.checkPassword, "password");
    const { principal, cookie } = await logIn(runtime, request, "password", async () => ({
      principal: await check(body.password, runtime.access.addressOf(request.headers)),
    }));
    return Response.json({ principal, warnings: [] }, { headers: { "set-cookie": cookie } });
  },
);
