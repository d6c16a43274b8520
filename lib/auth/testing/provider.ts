import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";
import { startSpoor } from "@/testing/spoor.mjs";

const ACCOUNTS = {
  ana: { email: "ana@example.com", email_verified: true, groups: ["sre"] },
  ben: { email: "ben@example.com", email_verified: true, groups: ["sales"] },
  outsider: { email: "cy@example.org", email_verified: true },
  unverified: { email: "dee@example.com", email_verified: false },
};

function providerFor(issuer, spoorUrl) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return new Provider(issuer, {
    clients: [{ client_id: "spoor", client_secret: "secret", redirect_uris: [`${spoorUrl}/api/login/oidc/callback`] }],
    claims: { email: ["email", "email_verified"], profile: ["groups"] },
    findAccount: (_, id) => ({ accountId: id, claims: () => ({ sub: id, ...ACCOUNTS[id] }) }),
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["only for tests"] },
    ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
  });
}

/** A Spoor and a real OIDC provider, at which whoever `signedIn.account` names is logged in without a prompt. */
export async function startWithProvider(args = []) {
  const server = createServer((_, response) => response.writeHead(503).end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  // Another host name than Spoor's, so that a browser treats it as another site.
  const issuer = `http://localhost:${server.address().port}`;
  const spoor = await startSpoor(args, {
    env: { SPOOR_OIDC_CLIENT_SECRET: "secret" },
    config: JSON.stringify({
      oidcIssuer: issuer,
      oidcClientId: "spoor",
      editors: ["group:sre"],
      viewers: ["@example.com"],
    }),
  });
  const provider = providerFor(issuer, spoor.url);
  const signedIn = { account: "ana" };

  async function answer(request, response) {
    if (!request.url.startsWith("/interaction/")) return provider.callback()(request, response);
    const grant = new provider.Grant({ accountId: signedIn.account, clientId: "spoor" });
    grant.addOIDCScope("openid email profile");
    await provider.interactionFinished(request, response, {
      login: { accountId: signedIn.account },
      consent: { grantId: await grant.save() },
    });
  }

  return {
    ...spoor,
    signedIn,
    /** Until this is called the provider is down. */
    openProvider: () => server.removeAllListeners("request").on("request", answer),
    async stop() {
      server.close().closeAllConnections();
      await spoor.stop();
    },
  };
}
